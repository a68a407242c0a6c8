import type { SiteProfile } from "../api/types";
import { HeadOutline } from "../shell/HeadOutline";
import { useColours } from "../theme";

/** In units of the head's radius, with y towards the nose. */
export interface Electrode {
  name: string;
  /** What the file calls it. */
  label?: string;
  x: number;
  y: number;
}

/** Seen from above. The distance from the centre is the angle from the vertex. */
export function electrodesOf(positions: NonNullable<SiteProfile["positions"]>): Electrode[] {
  // Three zeros hold the place of an input with no position.
  const placed = Object.entries(positions).filter(([, point]) => point.some(Boolean));
  const places = placed.map(([name, [x = 0, y = 0, z = 0]]) => ({
    name,
    azimuth: Math.atan2(y, x),
    radius: Math.atan2(Math.hypot(x, y), z) / (Math.PI / 2),
  }));
  const shrink = Math.max(1, ...places.map(({ radius }) => radius / 1.25));
  return places.map(({ name, azimuth, radius }) => ({
    name,
    x: (radius * Math.cos(azimuth)) / shrink,
    y: (radius * Math.sin(azimuth)) / shrink,
  }));
}

interface Props {
  electrodes: Electrode[];
  size: number;
  /** Write each electrode's name, where otherwise it is a dot. */
  named?: boolean;
}

/** Beyond this many, a label and a name side by side run into their neighbours. */
const ROOMY = 48;

export function CapMap({ electrodes, size, named }: Props) {
  const colours = useColours();
  const reach = Math.max(1.2, ...electrodes.map(({ x, y }) => Math.hypot(x, y) + 0.1));
  const scale = Math.min(0.075, 0.5 / Math.sqrt(electrodes.length));
  const both = ({ name, label = name }: Electrode) =>
    label.toLowerCase() === name.toLowerCase() ? name : `${label} ${name}`;
  const caption = (one: Electrode) =>
    electrodes.length > ROOMY ? (one.label ?? one.name) : both(one);
  return (
    <svg
      role="img"
      aria-label={`Head map of ${electrodes.length} electrodes`}
      width={size}
      height={size}
      viewBox={`${-reach} ${-reach} ${2 * reach} ${2 * reach}`}
      style={{ flex: "none" }}
    >
      <HeadOutline />
      {electrodes.map((one, index) => (
        <g key={index} transform={`translate(${one.x} ${-one.y}) scale(${scale / 10})`}>
          <title>{both(one)}</title>
          <circle r={named ? 3.5 : 7} fill={colours.selection} />
          {named && (
            <text
              y={15}
              fontSize={11}
              textAnchor="middle"
              fill={colours.ink}
              stroke={colours.paper}
              strokeWidth={3}
              paintOrder="stroke"
            >
              {caption(one)}
            </text>
          )}
        </g>
      ))}
    </svg>
  );
}

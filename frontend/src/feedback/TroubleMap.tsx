import type { Feedback } from "../api/types";
import { HeadOutline } from "../shell/HeadOutline";
import { type Colours, useColours } from "../theme";

type Electrode = Feedback["electrodes"][number];
export type Trouble = NonNullable<Electrode["trouble"]>;

/** Each has a shape of its own, so that none is told by colour alone. */
const MARKS: Record<Trouble, { colour: keyof Colours; path: string }> = {
  flat: { colour: "ink", path: "M-1.1 -.45H1.1V.45H-1.1Z" },
  noisy: { colour: "machine", path: "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0 -2 0" },
  bridged: { colour: "selection", path: "M0 -1.2L1.2 0L0 1.2L-1.2 0Z" },
  clipped: { colour: "machine", path: "M0 -1.1L1.15 .9H-1.15Z" },
  unsteady: { colour: "doubt", path: "M0 1.1L1.15 -.9H-1.15Z" },
  marked: { colour: "muted", path: "M-.85 -.85H.85V.85H-.85Z" },
};

const LETTER_PX = 7;
const LINE_PX = 14;

/** Those whose name, set beneath them, covers no mark and no other name. The advice lists all. */
function withRoomForName(marked: Electrode[], radius: number, pixel: number): Electrode[] {
  const halfWidth = ({ name }: Electrode) => (name.length * LETTER_PX * pixel) / 2;
  const height = LINE_PX * pixel;
  const named: Electrode[] = [];
  for (const one of marked) {
    const coversMark = ({ x, y }: Electrode) =>
      Math.abs(x - one.x) < halfWidth(one) + radius &&
      y < one.y - radius &&
      y > one.y - 2 * radius - height;
    const coversName = (other: Electrode) =>
      Math.abs(other.x - one.x) < halfWidth(one) + halfWidth(other) &&
      Math.abs(other.y - one.y) < height;
    if (!marked.some(coversMark) && !named.some(coversName)) named.push(one);
  }
  return named;
}

export function isTrouble(code: string): code is Trouble {
  return code in MARKS;
}

function Mark({ trouble }: { trouble: Trouble }) {
  const { colour, path } = MARKS[trouble];
  return <path d={path} fill={useColours()[colour]} />;
}

export function TroubleIcon({ trouble }: { trouble: Trouble }) {
  return (
    <svg aria-hidden width={16} height={16} viewBox="-1.35 -1.35 2.7 2.7">
      <Mark trouble={trouble} />
    </svg>
  );
}

export function TroubleMap({ electrodes, size }: { electrodes: Electrode[]; size: number }) {
  const colours = useColours();
  const radius = Math.min(0.07, 0.5 / Math.sqrt(electrodes.length));
  const pixel = 2.4 / size;
  const troubled = electrodes.flatMap(({ trouble, ...one }) =>
    trouble ? { ...one, trouble } : [],
  );
  const listed = troubled.map(({ name, trouble }) => `${name} ${trouble}`).join(", ");
  return (
    <svg
      role="img"
      aria-label={`Head map from above: ${listed || "no bad electrode"}`}
      width={size}
      height={size}
      viewBox="-1.2 -1.2 2.4 2.4"
      style={{ flex: "none" }}
    >
      <HeadOutline />
      {electrodes.map(({ name, x, y, trouble }) => (
        <g key={name} transform={`translate(${x} ${-y}) scale(${radius})`}>
          <title>{name}</title>
          {trouble ? <Mark trouble={trouble} /> : <circle r={0.45} fill={colours.before} />}
        </g>
      ))}
      {withRoomForName(troubled, radius, pixel).map(({ name, x, y }) => (
        <text
          key={name}
          transform={`translate(${x} ${-y + radius}) scale(${pixel})`}
          y={12}
          fontSize={11}
          fontWeight={600}
          textAnchor="middle"
          fill={colours.ink}
          stroke={colours.paper}
          strokeWidth={3}
          paintOrder="stroke"
        >
          {name}
        </text>
      ))}
    </svg>
  );
}

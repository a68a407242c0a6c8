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

/** More names than this would cover one another. The advice lists them all. */
const MOST_NAMED = 24;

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
      {troubled.length <= MOST_NAMED &&
        troubled.map(({ name, x, y }) => (
          <text
            key={name}
            transform={`translate(${x} ${-y + radius}) scale(${2.4 / size})`}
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

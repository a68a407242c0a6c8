import { useElementSize } from "@mantine/hooks";

import type { Decision, DecisionsDocument, Evidence } from "../../api/types";
import { formatQuantity } from "../../format";
import { useColours } from "../../theme";
import { partsOf } from "../items";
import classes from "./evidence.module.css";

const HEIGHT = 26;
const PADDING = 7;
/** An outlier beyond this multiple of the median would press all other values into a corner. */
const LINEAR_RATIO = 15;
const MAX_DOTS = 1500;
const PEERS = {
  channel: "all channels",
  epoch: "all epochs",
  component: "all components",
  cell: "flagged cells",
  span: "flagged spans",
  stretch: "flagged stretches",
};

interface Props {
  document: DecisionsDocument;
  decision: Decision;
  evidence: Evidence;
}

/** One criterion: the item's value against the threshold, among the others of its kind. */
export function Criterion({ document: { criteria, decisions }, decision, evidence }: Props) {
  const colours = useColours();
  const { criterion, value, threshold, margin, advisory } = evidence;
  const { label = criterion, unit = "", side = "high", meaning } = criteria[criterion] ?? {};
  const { kind } = decision;
  // A cell is judged against the other channels of its own epoch.
  const epoch = kind === "cell" ? `${partsOf(decision).epoch}:` : "";
  const peers = decisions
    .filter((one) => one.kind === kind && one.target.startsWith(epoch))
    .flatMap((one) => one.evidence.find((other) => other.criterion === criterion)?.value ?? []);
  const past = (margin ?? 0) > 0;
  // Of two limits, the evidence holds the nearer.
  const isUpper = side === "both" ? value > (threshold ?? value) === past : side !== "low";
  const limit = side === "both" ? (isUpper ? "upper limit" : "lower limit") : "threshold";

  return (
    <div className={classes.criterion}>
      <div className={classes.reading}>
        <b>{label}</b>
        <b style={{ color: past ? (advisory ? colours.doubt : colours.machine) : undefined }}>
          {past && (advisory ? "⚑ " : "✕ ")}
          {formatQuantity(value, unit)}
        </b>
        {side !== "none" && (
          <span>
            {threshold == null ? "no threshold" : `${limit} ${formatQuantity(threshold, unit)}`}
          </span>
        )}
      </div>
      <Spread
        {...{ value, threshold, peers, unit }}
        side={isUpper ? "high" : "low"}
        caption={epoch ? "flagged cells of this epoch" : `${PEERS[kind]}: ${peers.length}`}
      />
      <p>{meaning}</p>
    </div>
  );
}

interface SpreadProps {
  value: number;
  threshold?: number | null;
  peers: number[];
  side: "high" | "low";
  unit: string;
  caption: string;
}

function Spread({ value, threshold, peers, side, unit, caption }: SpreadProps) {
  const colours = useColours();
  const { ref, width } = useElementSize<HTMLDivElement>();
  const all = Float64Array.from([...peers, value, threshold ?? value]).sort();
  const [low = value, median = value, high = value] = [all[0], all[all.length >> 1], all.at(-1)];
  const logarithmic = side === "high" && low > 0 && high / median > LINEAR_RATIO;
  const warp = logarithmic ? Math.log : (plain: number) => plain;
  const x = (at: number) =>
    PADDING +
    (high > low ? (warp(at) - warp(low)) / (warp(high) - warp(low)) : 0.5) *
      Math.max(0, width - 2 * PADDING);
  // Multiples of the golden ratio spread the dots evenly, and the same way every time.
  const every = Math.ceil(peers.length / MAX_DOTS);
  const dots = peers
    .filter((_, index) => index % every === 0)
    .map((peer, index) => `M${x(peer)} ${4 + ((index * 0.618) % 1) * (HEIGHT - 8)}h0`);

  return (
    <div ref={ref}>
      <svg
        className={classes.spread}
        height={HEIGHT}
        role="img"
        aria-label={`The value among ${caption}`}
      >
        {threshold != null && (
          <>
            <rect
              x={side === "high" ? x(threshold) : 0}
              width={Math.max(0, side === "high" ? width - x(threshold) : x(threshold))}
              height={HEIGHT}
              fill={`${colours.machine}1c`}
            />
            <path
              d={`M${x(threshold)} 0v${HEIGHT}`}
              stroke={colours.machine}
              strokeDasharray="3 2"
            />
          </>
        )}
        <path
          d={dots.join("")}
          stroke={colours.muted}
          strokeOpacity={0.6}
          strokeWidth={3.5}
          strokeLinecap="round"
        />
        <path
          d={`M${x(value)} ${HEIGHT / 2 - 7}l6 7l-6 7l-6 -7z`}
          fill={colours.selection}
          stroke={colours.paper}
        />
      </svg>
      <div className={classes.axis}>
        <span>{formatQuantity(low, unit)}</span>
        <span>
          {caption}
          {logarithmic && ", log scale"}
        </span>
        <span>{formatQuantity(high, unit)}</span>
      </div>
    </div>
  );
}

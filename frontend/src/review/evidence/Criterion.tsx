import { useElementSize } from "@mantine/hooks";

import type { Decision, Evidence } from "../../api/types";
import { formatQuantity } from "../../format";
import { COLOURS } from "../../theme";
import { useReview } from "../context";
import { partsOf } from "../items";
import classes from "./evidence.module.css";

const HEIGHT = 26;
const PADDING = 7;
/** An outlier beyond this multiple of the median would press all other values into a corner. */
const LINEAR_RATIO = 15;

/** One criterion: the item's value against the threshold, among the others of its kind. */
export function Criterion({ decision, evidence }: { decision: Decision; evidence: Evidence }) {
  const { criteria, decisions } = useReview().document;
  const {
    label = evidence.criterion,
    unit = "",
    side = "high",
    meaning,
  } = criteria[evidence.criterion] ?? {};
  // A cell is judged against the other channels of its own epoch.
  const epoch = decision.kind === "cell" && partsOf(decision).epoch;
  const peers = decisions
    .filter((one) => one.kind === decision.kind && (!epoch || partsOf(one).epoch === epoch))
    .flatMap((one) => one.evidence.filter(({ criterion }) => criterion === evidence.criterion))
    .map(({ value }) => value);
  const { value, threshold, margin } = evidence;
  const past = (margin ?? 0) > 0;

  return (
    <div className={classes.criterion}>
      <div className={classes.reading}>
        <b>{label}</b>
        <b style={{ color: past ? COLOURS.machine : undefined }}>
          {past && "✕ "}
          {formatQuantity(value, unit)}
        </b>
        <span>
          {threshold == null ? "no threshold" : `threshold ${formatQuantity(threshold, unit)}`}
        </span>
      </div>
      <Spread
        {...{ value, threshold, peers, side, unit }}
        caption={epoch ? "flagged cells of this epoch" : `all ${peers.length} ${decision.kind}s`}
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
  const { ref, width } = useElementSize<HTMLDivElement>();
  const all = [...peers, value, threshold ?? value];
  const [low, high] = [Math.min(...all), Math.max(...all)];
  const median = all.toSorted((a, b) => a - b)[all.length >> 1] ?? high;
  const logarithmic = side === "high" && low > 0 && high / median > LINEAR_RATIO;
  const warp = logarithmic ? Math.log : (plain: number) => plain;
  const x = (at: number) =>
    PADDING +
    (high > low ? (warp(at) - warp(low)) / (warp(high) - warp(low)) : 0.5) *
      Math.max(0, width - 2 * PADDING);
  // Multiples of the golden ratio spread the dots evenly, and the same way every time.
  const dots = peers.map(
    (peer, index) => `M${x(peer)} ${4 + ((index * 0.618) % 1) * (HEIGHT - 8)}h0`,
  );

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
              fill={`${COLOURS.machine}1c`}
            />
            <path
              d={`M${x(threshold)} 0v${HEIGHT}`}
              stroke={COLOURS.machine}
              strokeDasharray="3 2"
            />
          </>
        )}
        <path
          d={dots.join("")}
          stroke={COLOURS.muted}
          strokeOpacity={0.6}
          strokeWidth={3.5}
          strokeLinecap="round"
        />
        <path
          d={`M${x(value)} ${HEIGHT / 2 - 7}l6 7l-6 7l-6 -7z`}
          fill={COLOURS.selection}
          stroke="white"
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

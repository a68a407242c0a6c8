import { useElementSize } from "@mantine/hooks";

import { formatQuantity } from "../../../format";
import classes from "./plots.module.css";
import { scale } from "./scales";

const PADDING = 7;
/** An outlier beyond this multiple of the median would press all other values into a corner. */
const LINEAR_RATIO = 15;
const MAX_DOTS = 1500;

interface Props {
  value: number;
  threshold?: number | null;
  peers: number[];
  side: "high" | "low";
  unit: string;
  /** Who the peers are. */
  caption: string;
  /** One line high, with its axis told only on hovering. */
  slim?: boolean;
}

/** One value (a diamond) among its peers (dots), with the side past the threshold tinted. */
export function Spread({ value, threshold, peers, side, unit, caption, slim }: Props) {
  const { ref, width } = useElementSize<HTMLDivElement>();
  const height = slim ? 14 : 22;
  const all = Float64Array.from([...peers, value, threshold ?? value]).sort();
  const [low = value, median = value, high = value] = [all[0], all[all.length >> 1], all.at(-1)];
  const logarithmic = side === "high" && low > 0 && high / median > LINEAR_RATIO;
  const x = scale([low, high], [PADDING, Math.max(PADDING, width - PADDING)], logarithmic);
  // Multiples of the golden ratio spread the dots evenly, and the same way every time.
  const every = Math.ceil(peers.length / MAX_DOTS);
  const dots = peers
    .filter((_, index) => index % every === 0)
    .map((peer, index) => `M${x(peer)} ${3 + ((index * 0.618) % 1) * (height - 6)}h0`);
  const [from, to] = [formatQuantity(low, unit), formatQuantity(high, unit)];
  const among = logarithmic ? `${caption}, log scale` : caption;

  return (
    <div ref={ref} title={slim ? `From ${from} to ${to}; ${among}` : undefined}>
      <svg
        className={classes.spread}
        height={height}
        role="img"
        aria-label={`The value among ${caption}`}
      >
        {threshold != null && (
          <g className={classes.past}>
            <rect
              x={side === "high" ? x(threshold) : 0}
              width={Math.max(0, side === "high" ? width - x(threshold) : x(threshold))}
              height={height}
            />
            <path d={`M${x(threshold)} 0v${height}`} />
          </g>
        )}
        <path className={classes.dots} d={dots.join("")} />
        <path className={classes.diamond} d={`M${x(value)} ${height / 2 - 7}l6 7l-6 7l-6 -7z`} />
      </svg>
      {!slim && (
        <div className={classes.ends}>
          <span>{from}</span>
          <span>{among}</span>
          <span>{to}</span>
        </div>
      )}
    </div>
  );
}

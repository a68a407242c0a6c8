import { formatNumber } from "../../../format";
import { Figure, FOOT, type Framing, HorizontalAxis, type Tone } from "./Figure";
import classes from "./plots.module.css";
import { pathOf, type Range, rangeOf, scale, ticksOf, type Values } from "./scales";

const LEFT = 27;
const TICK_ROOM = 17;
/** A line of more points than this is drawn thinner. */
const DENSE = 220;

interface Props extends Framing {
  xs: Values;
  /** Frequencies are drawn on a log scale, which leaves room for alpha beside the mains. */
  unit: "Hz" | "s";
  lines: { ys: Values; tone: Tone }[];
  band?: { low: number[]; high: number[] };
  /** A part of the horizontal axis to set off. */
  shaded?: Range;
}

/** A spectrum's lowest level worth showing. A notch would take up half the plot. */
function floorOf(decibels: Values): number {
  return (Float64Array.from(decibels).sort()[Math.floor(0.1 * decibels.length)] ?? 0) - 5;
}

export function Curves({ xs, unit, lines, band, shaded, ...framing }: Props) {
  const range = rangeOf(xs);
  const logarithmic = unit === "Hz";
  const series = [...lines.map(({ ys }) => ys), ...(band ? [band.low, band.high] : [])];
  const [low, high] = rangeOf(...series);
  const extent = [
    logarithmic ? Math.max(low, Math.min(...series.map(floorOf))) : low,
    high,
  ] as const;
  return (
    <Figure {...framing}>
      {(width, height) => {
        const [across, bottom] = [[LEFT, width] as const, height - FOOT];
        const [x, y] = [scale(range, across, logarithmic), scale(extent, [bottom - 2, 4])];
        const outline = band && [...band.low, ...band.high.toReversed()];
        return (
          <>
            {shaded && (
              <rect
                className={classes.shade}
                x={x(shaded[0])}
                width={x(shaded[1]) - x(shaded[0])}
                height={bottom}
              />
            )}
            <HorizontalAxis {...{ range, across, bottom, unit, logarithmic }} />
            {ticksOf(extent, Math.max(3, bottom / TICK_ROOM + 1)).map((tick) => (
              <g key={tick}>
                <path className={classes.grid} d={`M${LEFT - 2} ${y(tick)}H${width}`} />
                <text x={LEFT - 4} y={y(tick) + 3.5} textAnchor="end">
                  {Math.abs(tick) < 1000 ? formatNumber(tick) : `${formatNumber(tick / 1000)}k`}
                </text>
              </g>
            ))}
            <svg height={bottom}>
              {outline && (
                <path
                  className={classes.band}
                  d={pathOf([...xs, ...[...xs].toReversed()], outline, x, y)}
                />
              )}
              {lines.map(({ ys, tone }) => (
                <path
                  key={tone}
                  className={xs.length > DENSE ? classes.trace : classes.line}
                  data-tone={tone}
                  d={pathOf(xs, ys, x, y)}
                />
              ))}
            </svg>
          </>
        );
      }}
    </Figure>
  );
}

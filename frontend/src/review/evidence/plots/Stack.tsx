import { formatVoltage } from "../../../format";
import { roundUp } from "../../../rounding";
import { Figure, FOOT, type Framing, HorizontalAxis, type Tone } from "./Figure";
import classes from "./plots.module.css";
import { pathOf, type Range, rangeOf, reachOf, scale } from "./scales";

const LEFT = 42;
const RIGHT = 17;
const BETWEEN = 14;
/** How many rows a trace may stray from its own, before it is cut off. */
const STRAY = 1.25;

interface Pane {
  times: Float64Array;
  /** For each name, the lines that are drawn over each other. */
  rows: { ys: Float32Array; tone: Tone }[][];
}

interface Props extends Framing {
  names: string[];
  /** Side by side, on one scale. */
  panes: Pane[];
  shaded?: Range;
}

/** The µV between rows: as many as the peak needs, unless that would flatten the usual signal. */
function spacingOf(panes: Pane[]): number {
  const lines = panes.flatMap(({ rows }) => rows.flat());
  const usual = lines.map(({ ys }) => reachOf(ys, 0.8)).toSorted((a, b) => a - b);
  const typical = usual[(usual.length - 1) >> 1] ?? 0;
  const peak = Math.max(...lines.map(({ ys }) => reachOf(ys, 1)));
  return Math.max(5 * typical, Math.min(peak, 20 * typical)) || peak || 1;
}

export function Stack({ names, panes, shaded, ...framing }: Props) {
  const spacing = spacingOf(panes);
  const bar = roundUp(spacing / 1.5);
  return (
    <Figure {...framing}>
      {(width, height) => {
        const bottom = height - FOOT;
        const pitch = bottom / (names.length + 0.8);
        const levelOf = (row: number) => (row + 1) * pitch;
        const room = (width - LEFT - RIGHT + BETWEEN) / panes.length;
        return (
          <>
            {panes.map(({ times, rows }, index) => {
              const across = [LEFT + index * room, LEFT + (index + 1) * room - BETWEEN] as const;
              const range = rangeOf(times);
              const x = scale(range, across);
              const [from = 0, to = 0] = (shaded ?? []).map((at) =>
                x(Math.max(range[0], Math.min(at, range[1]))),
              );
              return (
                <g key={index}>
                  {shaded && (
                    <rect
                      className={classes.item}
                      x={from}
                      width={Math.max(1, to - from)}
                      height={bottom}
                    />
                  )}
                  <HorizontalAxis {...{ range, across, bottom }} unit="s" />
                  {rows.map((lines, row) => {
                    const top = Math.max(0, levelOf(row) - STRAY * pitch);
                    const end = Math.min(bottom, levelOf(row) + STRAY * pitch);
                    const y = (value: number) => levelOf(row) - top - (value / spacing) * pitch;
                    return (
                      <svg key={row} y={top} height={end - top}>
                        {lines.map(({ ys, tone }) => (
                          <path
                            key={tone}
                            className={classes.trace}
                            data-tone={tone}
                            d={pathOf(times, ys, x, y)}
                          />
                        ))}
                      </svg>
                    );
                  })}
                </g>
              );
            })}
            {names.map((name, row) => (
              <text key={row} x={LEFT - 4} y={levelOf(row) + 3.5} textAnchor="end">
                {name.length > 7 ? `…${name.slice(-5)}` : name}
              </text>
            ))}
            <path
              className={classes.line}
              data-tone="ink"
              d={`M${width - RIGHT + 4} ${bottom}v${(-bar / spacing) * pitch}`}
            />
            <text transform={`translate(${width - 2} ${bottom}) rotate(-90)`}>
              {formatVoltage(bar)}
            </text>
          </>
        );
      }}
    </Figure>
  );
}

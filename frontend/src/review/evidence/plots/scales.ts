import type { Excerpt, Sampled } from "../../../api/types";
import { roundUp } from "../../../rounding";
import { decodeFloats } from "../../signal/samples";

export type Range = readonly [low: number, high: number];
export type Values = ArrayLike<number> & Iterable<number>;

/** The colours of a scalp map, from the most negative value through zero to the most positive. */
export const DIVERGING = [
  [33, 86, 160],
  [125, 178, 214],
  [250, 250, 250],
  [238, 150, 118],
  [176, 24, 43],
];

export function scale([low, high]: Range, [from, to]: Range, logarithmic = false) {
  const warp = logarithmic ? Math.log : (plain: number) => plain;
  const span = warp(high) - warp(low);
  return (value: number) => from + (span ? (warp(value) - warp(low)) / span : 0.5) * (to - from);
}

export function rangeOf(...series: Values[]): Range {
  let [low, high] = [Infinity, -Infinity];
  for (const values of series) {
    for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return [low, high];
}

export function ticksOf([low, high]: Range, most: number): number[] {
  const step = roundUp((high - low) / Math.max(1, most));
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

/** The size that this share of the values stay within. */
export function reachOf(values: Float32Array, share: number): number {
  return values.map(Math.abs).sort()[Math.floor(share * (values.length - 1))] ?? 0;
}

export function pathOf(xs: Values, ys: Values, x: (at: number) => number, y: typeof x): string {
  const points = Array.from(ys, (value, i) => `${x(xs[i] ?? 0).toFixed(1)} ${y(value).toFixed(1)}`);
  return `M${points.join("L")}`;
}

/** An excerpt's rows, and the time of each of their points. */
export function unpack({ start, stop, points, values }: Excerpt) {
  const all = decodeFloats(values);
  return {
    times: Float64Array.from({ length: points }, (_, i) => start + (i * (stop - start)) / points),
    rows: Array.from({ length: all.length / points }, (_, row) =>
      all.subarray(row * points, (row + 1) * points),
    ),
  };
}

/** "90 of 560 epochs" for a sample, and "560 epochs" if all were used. */
export function sampleInWords({ used, total }: Sampled, unit: string): string {
  const [some, all] = [Math.round(used), Math.round(total)];
  return `${some < all ? `${some} of ` : ""}${all} ${unit}`;
}

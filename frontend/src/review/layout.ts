import type { Decision, Outline } from "../api/types";
import { type Item, keyOf, partsOf, unflagged } from "./items";
import { decodeFloats } from "./signal/samples";

export interface Place {
  /** Counted from the top of the traces. Absent for an item that covers all channels. */
  row?: number;
  /** Absent for an item that lasts the whole recording. */
  times?: { start: number; stop: number };
}

/** Where things lie in a recording, in channels and in time. No override changes it. */
export class Layout {
  private readonly rows: Map<string, number>;
  private readonly epochs: Map<string, Outline["epochs"][number]>;
  private readonly amplitudes: Float32Array;
  /** Every redraw places every decision, and there may be thousands. */
  private readonly places = new WeakMap<Item, Place>();
  /** Each row's column in `amplitudes`, or -1. */
  private readonly columns: number[];

  /** Give `channels` to line the rows up with those of another run. */
  constructor(
    readonly outline: Outline,
    readonly channels = outline.channels.map(({ name }) => name),
  ) {
    this.columns = channels.map((row) => outline.channels.findIndex(({ name }) => name === row));
    this.rows = new Map(this.channels.map((name, row) => [name, row]));
    this.epochs = new Map(outline.epochs.map((epoch) => [epoch.target, epoch]));
    this.amplitudes = decodeFloats(outline.amplitude);
  }

  row(channel: string | null | undefined) {
    return channel == null ? undefined : this.rows.get(channel);
  }

  epoch(target: string | undefined) {
    return target === undefined ? undefined : this.epochs.get(target);
  }

  /** Where epochs overlap, the one whose middle is nearest. */
  epochAt(time: number) {
    const distance = ({ start, stop }: { start: number; stop: number }) =>
      Math.abs((start + stop) / 2 - time);
    return this.outline.epochs
      .filter(({ start, stop }) => start <= time && time < stop)
      .toSorted((a, b) => distance(a) - distance(b))[0];
  }

  placeOf(item: Item): Place {
    const known = this.places.get(item);
    if (known) return known;
    const { channel, epoch, times } = partsOf(item);
    const place = { row: this.row(channel), times: times ?? this.epoch(epoch) };
    this.places.set(item, place);
    return place;
  }

  /** RMS in µV before cleaning, or NaN. */
  amplitude(epochIndex: number, row: number): number {
    const column = this.columns[row] ?? -1;
    if (column < 0) return NaN;
    return this.amplitudes[epochIndex * this.outline.channels.length + column] ?? NaN;
  }

  medianAmplitude(): number {
    const known = this.amplitudes.filter((value) => value > 0).sort();
    return known[known.length >> 1] ?? 1;
  }

  /** The epoch in which a channel stands out most from the others. */
  worstEpoch(row: number) {
    let [worst, largest] = [-1, 0];
    this.outline.epochs.forEach((_, index) => {
      const total = this.channels.reduce(
        (sum, _, any) => sum + (this.amplitude(index, any) || 0),
        0,
      );
      const share = this.amplitude(index, row) / total;
      if (share > largest) [worst, largest] = [index, share];
    });
    return this.outline.epochs[worst];
  }
}

/** A look-up that also answers for a cell that nobody has flagged. */
export function indexDecisions(
  decisions: Decision[],
  layout: Layout,
): (item: Item) => Decision | undefined {
  const byKey = new Map(decisions.map((decision) => [keyOf(decision), decision]));
  return (item) => {
    const listed = byKey.get(keyOf(item));
    if (listed || item.kind !== "cell") return listed;
    const { row, times } = layout.placeOf(item);
    const channel = row === undefined ? undefined : layout.channels[row];
    if (!times || !channel || !byKey.has(keyOf({ kind: "channel", target: channel }))) return;
    return unflagged(item);
  };
}

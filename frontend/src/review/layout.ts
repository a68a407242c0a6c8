import type { Outline } from "../api/types";
import { type Item, partsOf } from "./items";
import { decodeFloats } from "./signal/samples";

export interface Place {
  /** Counted from the top of the traces. Absent for an item that covers all channels. */
  row?: number;
  /** Absent for an item that lasts the whole recording. */
  times?: { start: number; stop: number };
}

/** Where things lie in a recording, in channels and in time. No override changes it. */
export class Layout {
  readonly channels: string[];
  private readonly rows: Map<string, number>;
  private readonly epochs: Map<string, Outline["epochs"][number]>;
  private readonly amplitudes: Float32Array;

  constructor(readonly outline: Outline) {
    this.channels = outline.channels.map(({ name }) => name);
    this.rows = new Map(this.channels.map((name, row) => [name, row]));
    this.epochs = new Map(outline.epochs.map((epoch) => [epoch.target, epoch]));
    this.amplitudes = decodeFloats(outline.amplitude);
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
    const { channel, epoch, times } = partsOf(item);
    return {
      row: channel === undefined ? undefined : this.rows.get(channel),
      times: times ?? this.epoch(epoch),
    };
  }

  /** RMS in µV before cleaning, or NaN. */
  amplitude(epochIndex: number, row: number): number {
    return this.amplitudes[epochIndex * this.channels.length + row] ?? NaN;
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

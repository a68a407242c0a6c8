import type { Decision, Outline } from "../api/types";
import { type Item, keyOf, partsOf, unflagged } from "./items";
import { decodeFloats } from "./signal/samples";

export interface Place {
  /** Counted from the top of the traces. Absent for an item that covers all channels. */
  row?: number;
  /** Absent for an item that lasts the whole recording. */
  times?: { start: number; stop: number };
}

/** Seconds as the server spells them in a target. */
const SECONDS = new Intl.NumberFormat("en-US", {
  minimumFractionDigits: 1,
  maximumFractionDigits: 6,
  roundingMode: "halfEven",
  useGrouping: false,
});

/** So many amplitudes give their median well enough for a colour scale. */
const MEDIAN_SAMPLE = 20_000;

/** Where things lie in a recording, in channels and in time. No override changes it. */
export class Layout {
  /** What the rows of the traces are. `channels` names them. */
  readonly rowKind: "channel" | "component" = "channel";
  private readonly rows: Map<string, number>;
  private readonly epochs: Map<string, Outline["epochs"][number]>;
  private decoded?: Float32Array;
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
  }

  private get amplitudes(): Float32Array {
    return (this.decoded ??= decodeFloats(this.outline.amplitude));
  }

  /** False for a row that only the other run has. */
  hasTrace(name: string): boolean {
    return (this.columns[this.row(name) ?? -1] ?? -1) >= 0;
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

  /** The span over these times, snapped to samples, or the stretch on one row. None if it is empty. */
  itemOver(times: { start: number; stop: number }, row?: number): Item | undefined {
    const { sfreq } = this.outline;
    const [first, last] = [Math.round(times.start * sfreq), Math.round(times.stop * sfreq)];
    if (first >= last) return;
    const target = `${SECONDS.format(first / sfreq)}-${SECONDS.format(last / sfreq)}`;
    if (row === undefined) return { kind: "span", target };
    return { kind: "stretch", target: `${this.channels[row] ?? ""}:${target}` };
  }

  /** RMS in µV before cleaning, or NaN. */
  amplitude(epochIndex: number, row: number): number {
    const column = this.columns[row] ?? -1;
    if (column < 0) return NaN;
    return this.amplitudes[epochIndex * this.outline.channels.length + column] ?? NaN;
  }

  medianAmplitude(): number {
    const all = this.amplitudes;
    // The golden ratio's multiples fall evenly on every channel and epoch.
    const spread = (_: unknown, at: number) =>
      all[Math.floor(((at * 0.618034) % 1) * all.length)] ?? 0;
    const some =
      all.length > MEDIAN_SAMPLE ? Float32Array.from({ length: MEDIAN_SAMPLE }, spread) : all;
    const known = some.filter((value) => value > 0).sort();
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

/** The same recording with its components as the rows, the largest first. */
export class ComponentLayout extends Layout {
  override readonly rowKind = "component";

  constructor(outline: Outline, decisions: Decision[]) {
    const targets = decisions.filter(({ kind }) => kind === "component").map((one) => one.target);
    super(outline, targets.sort(new Intl.Collator("en", { numeric: true }).compare));
  }

  override hasTrace(): boolean {
    return true;
  }

  /** What lies on a channel is on no row here, and so never in view. */
  override placeOf(item: Item): Place {
    if (item.kind === "component") return { row: this.row(item.target) ?? -1 };
    return item.kind === "epoch" || item.kind === "span" ? super.placeOf(item) : { row: -1 };
  }
}

/** A look-up that also answers for a cell, a span or a stretch that nobody has flagged. */
export function indexDecisions(
  decisions: Decision[],
  layout: Layout,
): (item: Item) => Decision | undefined {
  const byKey = new Map(decisions.map((decision) => [keyOf(decision), decision]));
  return (item) => {
    const listed = byKey.get(keyOf(item));
    if (listed || !["cell", "span", "stretch"].includes(item.kind)) return listed;
    const { channel } = partsOf(item);
    const { row, times } = layout.placeOf(item);
    if (
      !times ||
      (channel !== undefined && !byKey.has(keyOf({ kind: "channel", target: channel })))
    )
      return;
    if (item.kind === "cell") return unflagged(item);
    const isInside = times.start >= 0 && times.stop <= layout.outline.seconds + 1e-6;
    const snapped = isInside ? layout.itemOver(times, row) : undefined;
    return snapped && (byKey.get(keyOf(snapped)) ?? unflagged(snapped));
  };
}

import type { Layout, Place } from "../layout";
import { rowsInView, rowsShown, spacingOf, stopOf, type Viewport } from "../viewport";
import { type Box, GUTTER } from "./paint";

export const EPOCH_BAND = 18;
export const EVENT_BAND = 14;
const AXIS = 22;
const COMPONENT_LANE = 64;
const SCALE_MARGIN = 26;

/** Turns times and rows into pixels of the trace canvas, and back. */
export class TraceGeometry {
  readonly plot: Box;
  /** Where the selected component is drawn. It has no height without one. */
  readonly lane: Box;
  readonly rows: number;
  readonly rowHeight: number;
  readonly stopS: number;
  readonly unit: string;
  /** The pixels that one `unit` takes. */
  readonly perUnit: number;

  constructor(
    readonly layout: Layout,
    readonly view: Viewport,
    size: { width: number; height: number },
    withLane: boolean,
  ) {
    const { events, breaks } = layout.outline;
    const y = EPOCH_BAND + (events.length + breaks.length > 0 ? EVENT_BAND : 0);
    const laneHeight = withLane ? COMPONENT_LANE : 0;
    const width = size.width - GUTTER - SCALE_MARGIN;
    this.plot = { x: GUTTER, y, width, height: size.height - y - AXIS - laneHeight };
    this.lane = { ...this.plot, y: y + this.plot.height, height: laneHeight };
    this.rows = rowsShown(view, layout);
    // Half a row is spare above and below, for the swings of the outer traces.
    this.rowHeight = this.plot.height / (this.rows + 1);
    this.stopS = stopOf(view, layout);
    const { spacing, unit } = spacingOf(view, layout);
    this.unit = unit;
    this.perUnit = this.rowHeight / spacing;
  }

  x(timeS: number): number {
    const { startS } = this.view;
    return this.plot.x + ((timeS - startS) / (this.stopS - startS)) * this.plot.width;
  }

  baseline(row: number): number {
    return this.plot.y + (row - this.view.firstRow + 1) * this.rowHeight;
  }

  timeAt(x: number): number {
    const { startS } = this.view;
    return startS + ((x - this.plot.x) / this.plot.width) * (this.stopS - startS);
  }

  rowAt(y: number): number | undefined {
    const index = Math.round((y - this.plot.y) / this.rowHeight - 1);
    return index >= 0 && index < this.rows ? this.view.firstRow + index : undefined;
  }

  visibleRows(): { name: string; row: number }[] {
    const { view, layout } = this;
    return rowsInView(view, layout).map((name, index) => ({ name, row: view.firstRow + index }));
  }

  /** Undefined for a place that is out of view. */
  boxOf({ row, times }: Place): Box | undefined {
    const { startS, firstRow } = this.view;
    if (times && (times.stop <= startS || times.start >= this.stopS)) return;
    if (row !== undefined && (row < firstRow || row >= firstRow + this.rows)) return;
    const x = this.x(Math.max(times?.start ?? startS, startS));
    const width = this.x(Math.min(times?.stop ?? this.stopS, this.stopS)) - x;
    return row === undefined
      ? { x, width, y: this.plot.y, height: this.plot.height + this.lane.height }
      : { x, width, y: this.baseline(row) - this.rowHeight / 2, height: this.rowHeight };
  }
}

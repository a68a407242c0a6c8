import { clamp } from "../rounding";
import type { Layout, Place } from "./layout";

/** How the traces are magnified. It carries over from one recording to the next. */
export interface Zoom {
  windowS: number;
  /** The voltage between two neighbouring baselines. */
  spacingUv: number;
  rows: number;
}

export interface Viewport extends Zoom {
  startS: number;
  firstRow: number;
}

export type Move = (change: (view: Viewport) => Viewport) => void;

export const DEFAULT_ZOOM: Zoom = { windowS: 10, spacingUv: 75, rows: 32 };

const STEPS: Record<keyof Zoom, number[]> = {
  windowS: [1, 2, 5, 10, 20, 30, 60, 120],
  spacingUv: [2, 5, 10, 20, 30, 50, 75, 100, 150, 200, 300, 500, 1000, 2000, 5000],
  // Beyond 64, traces merge into a block. The overview shows all channels at once.
  rows: [8, 16, 32, 64],
};

/** Components share the channels' gain, as if this were their standard deviation. */
const UV_PER_SD = 10;

/** The nearest viewport that lies inside the recording. */
export function confine(view: Viewport, layout: Layout): Viewport {
  const rows = rowsShown(view, layout);
  return {
    ...view,
    startS: clamp(Number(view.startS.toFixed(3)), 0, layout.outline.seconds - view.windowS),
    firstRow: clamp(Math.round(view.firstRow), 0, layout.channels.length - rows),
  };
}

/** A cap of 32 with its EOG is shown whole, rather than with a second page for one channel. */
export function rowsShown(view: Viewport, layout: Layout): number {
  return layout.channels.length <= view.rows * 1.125 ? layout.channels.length : view.rows;
}

export function rowsInView(view: Viewport, layout: Layout): string[] {
  return layout.channels.slice(view.firstRow, view.firstRow + rowsShown(view, layout));
}

export function stopOf(view: Viewport, layout: Layout): number {
  return Math.min(view.startS + view.windowS, layout.outline.seconds);
}

/** What lies between two neighbouring baselines. */
export function spacingOf({ spacingUv }: Viewport, { rowKind }: Layout) {
  return rowKind === "channel"
    ? { spacing: spacingUv, unit: "µV" }
    : { spacing: spacingUv / UV_PER_SD, unit: "SD" };
}

export function zoom(
  view: Viewport,
  setting: keyof Zoom,
  direction: 1 | -1,
  layout: Layout,
): Viewport {
  const steps = STEPS[setting];
  const value =
    direction > 0
      ? steps.find((step) => step > view[setting])
      : steps.findLast((step) => step < view[setting]);
  const showsAll = {
    windowS: view.windowS >= layout.outline.seconds,
    rows: rowsShown(view, layout) === layout.channels.length,
    spacingUv: false,
  };
  if (value === undefined || (direction > 0 && showsAll[setting])) return view;
  const zoomed = { ...view, [setting]: value };
  return { ...zoomed, startS: view.startS + (view.windowS - zoomed.windowS) / 2 };
}

export function pan(view: Viewport, windows: number): Viewport {
  return { ...view, startS: view.startS + windows * view.windowS };
}

export function scroll(view: Viewport, pages: number): Viewport {
  return { ...view, firstRow: view.firstRow + pages * view.rows };
}

export function centreOn(view: Viewport, timeS: number): Viewport {
  return { ...view, startS: timeS - view.windowS / 2 };
}

export function showRow(view: Viewport, row: number | undefined, layout: Layout): Viewport {
  const rows = rowsShown(view, layout);
  if (row === undefined || (row >= view.firstRow && row < view.firstRow + rows)) return view;
  return { ...view, firstRow: row - rows / 2 };
}

/** Bring an item into view: a channel at its worst moment, anything else with its context. */
export function reveal(view: Viewport, place: Place, layout: Layout): Viewport {
  const { row, times = row === undefined ? undefined : layout.worstEpoch(row) } = place;
  const scrolled = showRow(view, row, layout);
  if (!times) return scrolled;
  // The middle of a span that overfills the window would show neither of its ends.
  return centreOn(
    scrolled,
    Math.min((times.start + times.stop) / 2, times.start + 0.4 * view.windowS),
  );
}

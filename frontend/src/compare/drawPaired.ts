import type { Decision, Difference } from "../api/types";
import { drawMarks, drawSelection } from "../review/signal/drawMarks";
import {
  drawLane,
  drawLayer,
  drawScaleBar,
  drawTraces,
  type Shown,
} from "../review/signal/drawTraces";
import type { Signal } from "../review/signal/queries";
import type { TraceGeometry } from "../review/signal/traceGeometry";
import { placeOf, type Side } from "./differences";
import { sideColour } from "./sides";

type Context = CanvasRenderingContext2D;

/** One run's window. */
export interface Drawing {
  side: Side;
  geometry: TraceGeometry;
  decision: Decision | null;
  signal?: Signal;
}

function verdictsOf({ side: { document, decisionOf }, decision }: Drawing) {
  return { decisions: document.decisions, decisionOf, selected: decision ? [decision] : [] };
}

function drawAbove(context: Context, half: Drawing, selected?: Difference) {
  const { side, geometry, decision, signal } = half;
  if (signal && decision) drawLane(context, geometry, signal, decision.target);
  drawSelection(context, geometry, selected ? placeOf(selected, side.layout) : null);
  drawScaleBar(context, geometry);
}

export function drawOne(context: Context, half: Drawing, shown: Shown, selected?: Difference) {
  const { geometry, signal } = half;
  drawMarks(context, geometry, verdictsOf(half));
  if (signal) drawTraces(context, geometry, signal, shown, [selected?.channel ?? undefined]);
  drawAbove(context, half, selected);
}

/** In the epochs and marks of the run that rejects what is selected. */
export function drawBoth(
  context: Context,
  halves: Drawing[],
  which: "before" | "after",
  selected?: Difference,
) {
  const frame = halves.find(({ side }) => side.letter === (selected?.rejected_by ?? "a"));
  if (!frame) return;
  const { geometry } = frame;
  drawMarks(context, geometry, verdictsOf(frame));
  for (const half of halves.toReversed()) {
    const colour = sideColour(half.side.letter);
    if (half.signal) drawLayer(context, geometry, half.signal, { which, colour });
  }
  drawAbove(context, frame, selected);
}

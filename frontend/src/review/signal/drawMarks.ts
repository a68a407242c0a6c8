// All that surrounds the traces: verdicts, epochs, events, names and the selection.

import type { Decision } from "../../api/types";
import { COLOURS } from "../../theme";
import type { Review } from "../context";
import { isByPerson, isOverridden, isRejected, nameOf, partsOf } from "../items";
import type { Place } from "../layout";
import { colourOf } from "../VerdictMark";
import {
  clipped,
  drawTimeAxis,
  fill,
  GUTTER,
  hatching,
  setFont,
  symbolOf,
  verticalLine,
} from "./paint";
import { EPOCH_BAND, EVENT_BAND, type TraceGeometry } from "./traceGeometry";

type Context = CanvasRenderingContext2D;
type Verdicts = Pick<Review, "decisionOf" | "selected"> & { decisions: Decision[] };

const MIN_NAME_SPACING = 9;

/** Drawn under the traces. */
export function drawMarks(context: Context, geometry: TraceGeometry, verdicts: Verdicts): void {
  drawRejections(context, geometry, verdicts);
  drawEpochs(context, geometry, verdicts);
  drawGaps(context, geometry);
  drawMoments(context, geometry);
  drawRowNames(context, geometry, verdicts);
  const { plot, lane, view, stopS } = geometry;
  fill(context, { ...plot, y: lane.y + lane.height, height: 1 }, COLOURS.rule);
  drawTimeAxis(context, plot, lane.y + lane.height, view.startS, stopS);
}

/** Drawn over the traces. A whole channel gets no frame, which would hide its trace. */
export function drawSelection(
  context: Context,
  geometry: TraceGeometry,
  place: Place | null,
): void {
  const box = place?.times && geometry.boxOf(place);
  if (!box) return;
  context.strokeStyle = COLOURS.selection;
  context.lineWidth = 1.5;
  context.strokeRect(box.x, box.y, box.width, box.height);
}

/** The machine's are striped. A person's are cross-hatched and framed, or dashed if they keep. */
function drawRejections(context: Context, geometry: TraceGeometry, verdicts: Verdicts): void {
  const { layout } = geometry;
  const byMachine = hatching(context, COLOURS.machine, [1]);
  const byPerson = hatching(context, COLOURS.person, [1, -1]);
  for (const decision of verdicts.decisions) {
    if (decision.kind === "component" && layout.rowKind !== "component") continue;
    const exact = geometry.boxOf(layout.placeOf(decision));
    if (!exact || !(isRejected(decision) || isByPerson(decision))) continue;
    const box = { ...exact, width: Math.max(isByPerson(decision) ? 4 : 2, exact.width) };
    if (isRejected(decision)) {
      fill(context, box, isByPerson(decision) ? byPerson : byMachine);
      // A stretch may be too short to hold a stripe.
      if (decision.kind === "stretch") fill(context, box, `${colourOf(decision)}30`);
      if (decision.kind === "span") fill(context, { ...box, height: 3 }, colourOf(decision));
    }
    if (isOverridden(decision)) {
      context.strokeStyle = COLOURS.person;
      context.setLineDash(isRejected(decision) ? [] : [3, 3]);
      context.strokeRect(box.x, box.y, box.width, box.height);
      context.setLineDash([]);
    }
  }
}

function drawEpochs(
  context: Context,
  geometry: TraceGeometry,
  { decisionOf, selected }: Verdicts,
): void {
  const epochs = new Set(selected.map((item) => partsOf(item).epoch));
  const all = geometry.layout.outline.epochs;
  for (const [index, epoch] of all.entries()) {
    const box = geometry.boxOf({ times: epoch });
    if (!box) continue;
    for (const edge of [epoch.start, epoch.stop]) {
      const inView = edge >= geometry.view.startS && edge <= geometry.stopS;
      if (inView)
        verticalLine(
          context,
          geometry.x(edge),
          EPOCH_BAND,
          box.y + box.height - EPOCH_BAND,
          COLOURS.rule,
        );
    }
    const decision = decisionOf({ kind: "epoch", target: epoch.target });
    const symbol = symbolOf(decision);
    const colour = decision && symbol ? colourOf(decision) : COLOURS.muted;
    // Trials that overlap share the band as they share a click: it goes to the nearer.
    const start = Math.max(epoch.start, ((all[index - 1]?.stop ?? -Infinity) + epoch.start) / 2);
    const stop = Math.min(epoch.stop, (epoch.stop + (all[index + 1]?.start ?? Infinity)) / 2);
    const own = geometry.boxOf({ times: { start, stop } });
    if (!own) continue;
    const tab = { x: own.x + 1, y: 0, width: Math.max(own.width - 1, 1), height: EPOCH_BAND - 1 };
    const isSelected = epochs.has(epoch.target);
    fill(context, tab, isSelected ? COLOURS.selection : `${colour}${symbol ? "2a" : "14"}`);
    setFont(
      context,
      11,
      isSelected ? COLOURS.paper : colour,
      "center",
      isSelected || symbol !== "",
    );
    const label = [
      `${symbol}Epoch ${epoch.target}`,
      `${symbol}${epoch.target}`,
      symbol.trim(),
    ].find((text) => context.measureText(text).width < tab.width - 2);
    if (label) context.fillText(label, tab.x + tab.width / 2, EPOCH_BAND / 2);
  }
}

function drawGaps(context: Context, geometry: TraceGeometry): void {
  for (const gap of geometry.layout.outline.gaps) {
    const box = geometry.boxOf({ times: gap });
    if (!box) continue;
    fill(context, box, hatching(context, COLOURS.muted, [-1]));
    setFont(context, 11, COLOURS.muted, "left");
    clipped(context, box, () => context.fillText(`Gap: ${gap.reason}`, box.x + 4, box.y + 7));
  }
}

/** A break's label goes first, and an event's is left out where it would run into another. */
function drawMoments(context: Context, geometry: TraceGeometry): void {
  const { plot, view, stopS, layout } = geometry;
  const height = plot.height + EVENT_BAND;
  const taken: [number, number][] = [];
  const label = (text: string, x: number) => {
    const end = x + 4 + context.measureText(text).width;
    if (end > context.canvas.width / devicePixelRatio) return;
    if (taken.some(([left, right]) => x < right && end > left)) return;
    taken.push([x, end]);
    context.fillText(text, x + 4, EPOCH_BAND + EVENT_BAND / 2);
  };
  const isInView = (time: number) => time >= view.startS && time <= stopS;
  for (const time of layout.outline.breaks.filter(isInView)) {
    fill(context, { x: geometry.x(time) - 1, y: EPOCH_BAND, width: 2, height }, COLOURS.muted);
    setFont(context, 11, COLOURS.muted, "left", true);
    label("Break", geometry.x(time));
  }
  for (const { name, onset } of layout.outline.events.filter(({ onset }) => isInView(onset))) {
    verticalLine(context, geometry.x(onset), EPOCH_BAND, height, `${COLOURS.event}70`);
    setFont(context, 10.5, COLOURS.event, "left");
    label(name, geometry.x(onset));
  }
}

function drawRowNames(
  context: Context,
  geometry: TraceGeometry,
  { decisionOf, selected }: Verdicts,
): void {
  const { layout } = geometry;
  const rows = new Set(selected.map((item) => layout.placeOf(item).row));
  const size = Math.min(11, Math.max(MIN_NAME_SPACING, geometry.rowHeight));
  const labels = geometry.visibleRows().map(({ name, row }) => {
    const item = { kind: layout.rowKind, target: name };
    const decision = decisionOf(item);
    const symbol = symbolOf(decision);
    const priority = rows.has(row) ? 2 : symbol ? 1 : 0;
    const colour = decision && symbol ? colourOf(decision) : decision ? COLOURS.ink : COLOURS.muted;
    return { text: symbol + nameOf(item), y: geometry.baseline(row), priority, colour };
  });
  // Where rows are too dense for every name, the selected and the rejected keep theirs.
  const taken: number[] = [];
  for (const { text, y, priority, colour } of labels.toSorted((a, b) => b.priority - a.priority)) {
    if (taken.some((other) => Math.abs(other - y) < size - 2)) continue;
    taken.push(y);
    if (priority === 2)
      fill(
        context,
        { x: 2, y: y - size / 2 - 1.5, width: GUTTER - 3, height: size + 2 },
        COLOURS.selection,
      );
    setFont(context, size, priority === 2 ? COLOURS.paper : colour, "right", priority > 0);
    context.fillText(text, GUTTER - 7, y, GUTTER - 10);
  }
}

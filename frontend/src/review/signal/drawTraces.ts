import { roundUp } from "../../rounding";
import { COLOURS } from "../../theme";
import { nameOf } from "../items";
import { clipped, fill, setFont } from "./paint";
import type { Signal } from "./queries";
import type { TraceGeometry } from "./traceGeometry";

type Context = CanvasRenderingContext2D;

export type Shown = "both" | "before" | "after";

/** The lane holds this many standard deviations on each side, or more if the window does. */
const LANE_SD = 4;
const SCALE_BAR_PX = 28;

function polyline(
  context: Context,
  geometry: TraceGeometry,
  signal: Signal,
  values: Float32Array,
  baseline: number,
  perUnit: number,
): void {
  const left = geometry.x(signal.start);
  const step = geometry.x(signal.start + signal.step) - left;
  const { x, width } = geometry.plot;
  const first = Math.max(0, Math.floor((x - left) / step));
  const last = Math.min(values.length - 1, Math.ceil((x + width - left) / step));
  // Wider lines are many times slower to draw on a dense screen.
  context.lineWidth = 1 / devicePixelRatio;
  context.lineJoin = "bevel";
  context.beginPath();
  for (let index = first; index <= last; index++)
    context.lineTo(left + index * step, baseline - (values[index] ?? 0) * perUnit);
  context.stroke();
}

/** `selected` names the rows that stand out. */
export function drawTraces(
  context: Context,
  geometry: TraceGeometry,
  signal: Signal,
  shown: Shown | "preview",
  selected: (string | undefined)[],
): void {
  const layer = (which: Layer["which"], colour: string, selectedColour: string) =>
    drawLayer(context, geometry, signal, { which, colour, selected, selectedColour });
  const { before, muted, ink, doubt, selection } = COLOURS;
  if (geometry.layout.rowKind === "component") layer("courses", ink, selection);
  else if (shown === "before") layer("before", muted, selection);
  else if (shown === "preview") {
    layer("after", before, before);
    layer("preview", doubt, doubt);
  } else {
    if (shown === "both") layer("before", before, muted);
    layer("after", ink, selection);
  }
}

interface Layer {
  which: "before" | "after" | "preview" | "courses";
  colour: string;
  selected?: (string | undefined)[];
  selectedColour?: string;
}

/** The selected rows come last, so that no neighbour hides them. */
export function drawLayer(
  context: Context,
  geometry: TraceGeometry,
  signal: Signal,
  { which, colour, selected = [], selectedColour = colour }: Layer,
): void {
  const rows = geometry
    .visibleRows()
    .toSorted((a, b) => Number(selected.includes(a.name)) - Number(selected.includes(b.name)));
  clipped(context, geometry.plot, () => {
    for (const { name, row } of rows) {
      const values = signal[which].get(name);
      context.strokeStyle = selected.includes(name) ? selectedColour : colour;
      if (values)
        polyline(context, geometry, signal, values, geometry.baseline(row), geometry.perUnit);
    }
  });
}

export function drawLane(
  context: Context,
  geometry: TraceGeometry,
  signal: Signal,
  target: string,
): void {
  const { lane } = geometry;
  const values = signal.courses.get(target);
  if (!values || lane.height === 0) return;
  const limit = Math.ceil(values.reduce((most, value) => Math.max(most, Math.abs(value)), LANE_SD));
  const middle = lane.y + lane.height / 2;
  fill(context, { ...lane, height: 1 }, COLOURS.rule);
  context.strokeStyle = COLOURS.selection;
  clipped(context, lane, () =>
    polyline(context, geometry, signal, values, middle, lane.height / 2 / limit),
  );
  setFont(context, 11, COLOURS.selection, "right", true);
  context.fillText(nameOf({ kind: "component", target }), lane.x - 7, lane.y + 12);
  setFont(context, 10, COLOURS.muted, "right");
  context.fillText(`±${limit} SD`, lane.x - 7, lane.y + 26);
}

/** A bar of a round size in the right margin, where it hides no trace. */
export function drawScaleBar(context: Context, { plot, perUnit, unit }: TraceGeometry): void {
  const size = roundUp(SCALE_BAR_PX / perUnit);
  const [x, height] = [plot.x + plot.width + 5, size * perUnit];
  const bottom = plot.y + plot.height - 8;
  fill(context, { x, y: bottom - height, width: 2, height }, COLOURS.ink);
  context.save();
  context.translate(x + 11, bottom - height / 2);
  context.rotate(-Math.PI / 2);
  setFont(context, 11, COLOURS.ink, "center");
  context.fillText(`${Number(size.toPrecision(1))} ${unit}`, 0, 0);
  context.restore();
}

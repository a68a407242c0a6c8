import type { Traces } from "../../api/types";
import { COLOURS } from "../../theme";
import { clipped, fill, setFont } from "./paint";
import { decodeFloats } from "./samples";
import type { TraceGeometry } from "./traceGeometry";

type Context = CanvasRenderingContext2D;

export type Shown = "both" | "before" | "after";

/** The lane holds this many standard deviations on each side, or more if the window does. */
const LANE_SD = 4;
const SCALE_BAR_PX = 28;
const SELECTED_BEFORE = "#8f98a4";

export function decodeSignal({ start, step, points, channels, before, after, component }: Traces) {
  const byChannel = (base64: string) => {
    const all = decodeFloats(base64);
    return new Map(
      channels.map((name, index) => [name, all.subarray(index * points, (index + 1) * points)]),
    );
  };
  return {
    start,
    step,
    before: byChannel(before),
    after: byChannel(after),
    component: component ? decodeFloats(component) : undefined,
  };
}

export type Signal = ReturnType<typeof decodeSignal>;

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
  // Wider lines are many times slower to draw on a dense screen.
  context.lineWidth = 1 / devicePixelRatio;
  context.lineJoin = "bevel";
  context.beginPath();
  let penDown = false;
  values.forEach((value, index) => {
    if (penDown) context.lineTo(left + index * step, baseline - value * perUnit);
    else context.moveTo(left + index * step, baseline - value * perUnit);
    penDown = Number.isFinite(value);
  });
  context.stroke();
}

export function drawTraces(
  context: Context,
  geometry: TraceGeometry,
  signal: Signal,
  shown: Shown,
  selected?: string,
): void {
  const layer = (which: "before" | "after", colour: string, selectedColour: string) =>
    drawLayer(context, geometry, signal, { which, colour, selected, selectedColour });
  if (shown === "both") layer("before", COLOURS.before, SELECTED_BEFORE);
  if (shown === "before") layer("before", COLOURS.muted, COLOURS.selection);
  else layer("after", COLOURS.ink, COLOURS.selection);
}

interface Layer {
  which: "before" | "after";
  colour: string;
  selected?: string;
  selectedColour?: string;
}

/** The selected channel comes last, so that no neighbour hides it. */
export function drawLayer(
  context: Context,
  geometry: TraceGeometry,
  signal: Signal,
  { which, colour, selected, selectedColour = colour }: Layer,
): void {
  const perUv = geometry.rowHeight / geometry.view.spacingUv;
  const channels = geometry
    .visibleChannels()
    .toSorted((a, b) => Number(a.name === selected) - Number(b.name === selected));
  clipped(context, geometry.plot, () => {
    for (const { name, row } of channels) {
      const values = signal[which].get(name);
      context.strokeStyle = name === selected ? selectedColour : colour;
      if (values) polyline(context, geometry, signal, values, geometry.baseline(row), perUv);
    }
  });
}

export function drawComponent(
  context: Context,
  geometry: TraceGeometry,
  signal: Signal,
  name: string,
): void {
  const { lane } = geometry;
  const values = signal.component;
  if (!values) return;
  const limit = Math.ceil(
    values.reduce((most, value) => Math.max(most, Math.abs(value) || 0), LANE_SD),
  );
  const middle = lane.y + lane.height / 2;
  fill(context, { ...lane, height: 1 }, COLOURS.rule);
  context.strokeStyle = COLOURS.selection;
  clipped(context, lane, () =>
    polyline(context, geometry, signal, values, middle, lane.height / 2 / limit),
  );
  setFont(context, 11, COLOURS.selection, "right", true);
  context.fillText(name, lane.x - 7, middle - 7);
  setFont(context, 10, COLOURS.muted, "right");
  context.fillText(`±${limit} SD`, lane.x - 7, middle + 7);
}

/** A bar of a round voltage in the right margin, where it hides no trace. */
export function drawScaleBar(context: Context, { plot, rowHeight, view }: TraceGeometry): void {
  const perUv = rowHeight / view.spacingUv;
  const decade = 10 ** Math.floor(Math.log10(SCALE_BAR_PX / perUv));
  const volts =
    ([1, 2, 5].find((factor) => factor * decade * perUv >= SCALE_BAR_PX) ?? 10) * decade;
  const [x, height] = [plot.x + plot.width + 5, volts * perUv];
  const bottom = plot.y + plot.height - 8;
  fill(context, { x, y: bottom - height, width: 2, height }, COLOURS.ink);
  context.save();
  context.translate(x + 11, bottom - height / 2);
  context.rotate(-Math.PI / 2);
  setFont(context, 11, COLOURS.ink, "center");
  context.fillText(`${Number(volts.toPrecision(1))} µV`, 0, 0);
  context.restore();
}

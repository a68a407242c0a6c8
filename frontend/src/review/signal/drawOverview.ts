import type { Decision } from "../../api/types";
import { COLOURS } from "../../theme";
import { isByPerson, isRejected } from "../items";
import type { Layout, Place } from "../layout";
import { type Box, drawTimeAxis, fill, GUTTER, hatching, setFont, verticalLine } from "./paint";

type Context = CanvasRenderingContext2D;

const BAND = 7;
const AXIS = 19;
const RIGHT_MARGIN = 26;

/** From pale to dark, so that the order survives without colour vision. */
export const HEAT = [
  [243, 247, 251],
  [190, 211, 232],
  [86, 137, 189],
  [10, 32, 74],
] as const;

/** The ends of the logarithmic colour scale, in µV, around the recording's typical amplitude. */
export function heatRange(layout: Layout): [number, number] {
  const median = layout.medianAmplitude();
  return [Number((median / 2).toPrecision(1)), Number((median * 6).toPrecision(1))];
}

export function overviewPlot(width: number, height: number): Box {
  return {
    x: GUTTER,
    y: BAND,
    width: width - GUTTER - RIGHT_MARGIN,
    height: height - 2 * BAND - AXIS,
  };
}

/** At least two pixels each way, so that nothing vanishes in a long or dense recording. */
export function overviewBox(plot: Box, layout: Layout, { row, times }: Place, rows = 1): Box {
  const perSecond = plot.width / layout.outline.seconds;
  const perRow = plot.height / layout.channels.length;
  return {
    x: plot.x + (times?.start ?? 0) * perSecond,
    y: plot.y + (row ?? 0) * perRow,
    width: times ? Math.max(2, (times.stop - times.start) * perSecond) : plot.width,
    height: row === undefined ? plot.height : Math.max(2, rows * perRow),
  };
}

function heatColour(share: number): number[] {
  const position = Math.max(0, Math.min(1, share)) * (HEAT.length - 1);
  const index = Math.min(Math.floor(position), HEAT.length - 2);
  const [from = HEAT[0], to = from] = HEAT.slice(index);
  return from.map((level, part) => level + ((to[part] ?? level) - level) * (position - index));
}

/** A pixel that covers several cells shows the largest, so that no short burst is lost. */
function heatImage(layout: Layout, width: number, height: number): ImageData {
  const { epochs, seconds } = layout.outline;
  const pixelsOf = (from: number, to: number, size: number) => {
    const first = Math.min(Math.floor(from * size), size - 1);
    return [first, Math.min(size, Math.max(first + 1, Math.floor(to * size)))] as const;
  };
  const rows = layout.channels.length;
  const largest = new Float32Array(width * height).fill(-1);
  epochs.forEach(({ start, stop }, epoch) => {
    const [left, right] = pixelsOf(start / seconds, stop / seconds, width);
    for (let row = 0; row < rows; row++) {
      const [top, bottom] = pixelsOf(row / rows, (row + 1) / rows, height);
      const amplitude = layout.amplitude(epoch, row);
      for (let y = top; y < bottom; y++) {
        for (let at = y * width + left; at < y * width + right; at++) {
          if (amplitude > (largest[at] ?? -1)) largest[at] = amplitude;
        }
      }
    }
  });

  const [low, high] = heatRange(layout);
  const palette = Array.from({ length: 256 }, (_, level) => [...heatColour(level / 255), 255]);
  const image = new ImageData(width, height);
  largest.forEach((amplitude, at) => {
    if (amplitude < 0) return;
    const level = Math.round((255 * Math.log(amplitude / low)) / Math.log(high / low));
    image.data.set(palette[Math.max(0, Math.min(255, level))] ?? [], 4 * at);
  });
  return image;
}

export function drawOverview(
  context: Context,
  plot: Box,
  layout: Layout,
  decisions: Decision[],
): void {
  const device = (length: number) => Math.max(1, Math.round(length * devicePixelRatio));
  context.putImageData(
    heatImage(layout, device(plot.width), device(plot.height)),
    device(plot.x),
    device(plot.y),
  );

  const { seconds, events, gaps, breaks } = layout.outline;
  const x = (time: number) => plot.x + (time / seconds) * plot.width;
  const bottom = plot.y + plot.height;
  for (const { onset } of events) verticalLine(context, x(onset), 0, BAND - 2, COLOURS.event);
  for (const gap of gaps)
    fill(
      context,
      overviewBox(plot, layout, { times: gap }),
      hatching(context, COLOURS.muted, [-1]),
    );
  for (const time of breaks) verticalLine(context, x(time), 0, bottom + BAND, COLOURS.ink);
  drawRejections(context, plot, layout, decisions);
  drawTimeAxis(context, plot, bottom + BAND, 0, seconds);

  setFont(context, 10, COLOURS.muted, "right");
  context.fillText(layout.channels[0] ?? "", plot.x - 12, plot.y + 5, GUTTER - 14);
  context.fillText(layout.channels.at(-1) ?? "", plot.x - 12, bottom - 5, GUTTER - 14);
}

/** Rejected channels are marked on the left and rejected time below: a person's marks are hollow. */
function drawRejections(context: Context, plot: Box, layout: Layout, decisions: Decision[]): void {
  for (const decision of decisions) {
    if (decision.kind === "component" || !isRejected(decision)) continue;
    const place = layout.placeOf(decision);
    const box = overviewBox(plot, layout, place);
    const colour = isByPerson(decision) ? COLOURS.person : COLOURS.machine;
    let mark: Box;
    if (!place.times) mark = { x: plot.x - 9, y: box.y + box.height / 2 - 2, width: 8, height: 4 };
    else if (place.row === undefined)
      mark = { ...box, y: plot.y + plot.height + 1, height: BAND - 2 };
    else if (decision.kind === "stretch") {
      // To scale, so that thousands of short ones do not paint the recording red.
      const width = ((place.times.stop - place.times.start) / layout.outline.seconds) * plot.width;
      mark = { ...box, y: box.y + box.height / 2 - 1, width: Math.max(0.5, width), height: 2 };
    } else
      mark = { x: box.x + box.width / 2 - 1, y: box.y + box.height / 2 - 1, width: 2, height: 2 };
    if (!place.times || place.row === undefined) fill(context, box, `${colour}48`);
    fill(context, mark, isByPerson(decision) ? COLOURS.paper : colour);
    context.strokeStyle = colour;
    if (isByPerson(decision)) context.strokeRect(mark.x, mark.y, mark.width, mark.height);
  }
}

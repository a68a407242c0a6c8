import type { Decision } from "../../api/types";
import { COLOURS } from "../../theme";
import { isByPerson, isRejected } from "../items";
import type { Layout, Place } from "../layout";
import {
  type Box,
  devicePixels,
  drawTimeAxis,
  fill,
  GUTTER,
  hatching,
  setFont,
  verticalLine,
} from "./paint";

type Context = CanvasRenderingContext2D;

const BAND = 7;
const AXIS = 19;
const RIGHT_MARGIN = 26;
const HOLLOW_PX = 4;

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

/** The time and the row under the pointer. Beside the plot, it has only one of them. */
export function spotAt(plot: Box, layout: Layout, x: number, y: number) {
  const row = Math.floor(((y - plot.y) / plot.height) * layout.channels.length);
  const time = ((x - plot.x) / plot.width) * layout.outline.seconds;
  return {
    time: time >= 0 ? time : undefined,
    row: row >= 0 && row < layout.channels.length ? row : undefined,
  };
}

export function drawOverview(
  context: Context,
  plot: Box,
  layout: Layout,
  heat: ImageData,
  decisions: Decision[],
): void {
  context.putImageData(heat, devicePixels(plot.x), devicePixels(plot.y));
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

/** Rejected channels are marked on the left and rejected time below. */
function markOf(plot: Box, layout: Layout, { kind }: Decision, place: Place, box: Box): Box {
  const middle = box.y + box.height / 2;
  if (!place.times) return { x: plot.x - 9, y: middle - 2, width: 8, height: 4 };
  if (place.row === undefined) return { ...box, y: plot.y + plot.height + 1, height: BAND - 2 };
  if (kind === "cell") return { x: box.x + box.width / 2 - 1, y: middle - 1, width: 2, height: 2 };
  // To scale, so that thousands of short stretches do not paint the recording red.
  const width = ((place.times.stop - place.times.start) / layout.outline.seconds) * plot.width;
  const height = Math.min(2, plot.height / layout.channels.length);
  return { x: box.x, y: middle - height / 2, width: Math.max(0.5, width), height };
}

/** A person's marks are hollow, large enough to be seen so, and on top. */
function drawRejections(context: Context, plot: Box, layout: Layout, decisions: Decision[]): void {
  const hollow: Box[] = [];
  for (const decision of decisions) {
    if (decision.kind === "component" || !isRejected(decision)) continue;
    const place = layout.placeOf(decision);
    const box = overviewBox(plot, layout, place);
    const colour = isByPerson(decision) ? COLOURS.person : COLOURS.machine;
    const mark = markOf(plot, layout, decision, place, box);
    // A channel's tint is to scale, or a few among 256 would colour half of the map.
    const height = place.times ? box.height : plot.height / layout.channels.length;
    if (!place.times || place.row === undefined) fill(context, { ...box, height }, `${colour}48`);
    if (isByPerson(decision)) hollow.push(mark);
    else fill(context, mark, colour);
  }
  context.strokeStyle = COLOURS.person;
  for (const mark of hollow) {
    const [width, height] = [Math.max(HOLLOW_PX, mark.width), Math.max(HOLLOW_PX, mark.height)];
    const x = Math.round(mark.x + (mark.width - width) / 2) + 0.5;
    const y = Math.round(mark.y + (mark.height - height) / 2) + 0.5;
    fill(context, { x, y, width, height }, COLOURS.paper);
    context.strokeRect(x, y, width, height);
  }
}

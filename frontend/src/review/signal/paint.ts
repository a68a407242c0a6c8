// Strokes that the overview and the traces share.

import type { Decision } from "../../api/types";
import { COLOURS, FONT } from "../../theme";
import { isAdvised, isByPerson, isRejected } from "../items";

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

type Context = CanvasRenderingContext2D;

/** The width of the channel names, so that both views start at the same x. */
export const GUTTER = 68;

const HATCH_PERIOD = 9;
const TICK_STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 3600];

export const styleOf = ({ x, y, width, height }: Box) => ({ left: x, top: y, width, height });

export const devicePixels = (length: number) => Math.max(1, Math.round(length * devicePixelRatio));

export function setFont(
  context: Context,
  size: number,
  colour: string,
  align: CanvasTextAlign,
  bold = false,
): void {
  context.font = `${bold ? 700 : 400} ${size}px ${FONT}`;
  context.fillStyle = colour;
  context.textAlign = align;
  context.textBaseline = "middle";
}

export function fill(
  context: Context,
  { x, y, width, height }: Box,
  style: string | CanvasPattern,
): void {
  context.fillStyle = style;
  context.fillRect(x, y, width, height);
}

export function verticalLine(
  context: Context,
  x: number,
  top: number,
  height: number,
  colour: string,
): void {
  fill(context, { x: Math.round(x), y: top, width: 1, height }, colour);
}

export function clipped(context: Context, { x, y, width, height }: Box, draw: () => void): void {
  context.save();
  context.beginPath();
  context.rect(x, y, width, height);
  context.clip();
  draw();
  context.restore();
}

/** A tint with stripes: rising, falling, or both. */
export function hatching(
  context: Context,
  colour: string,
  slopes: (1 | -1)[],
): CanvasPattern | string {
  const tile = new OffscreenCanvas(HATCH_PERIOD, HATCH_PERIOD).getContext("2d");
  if (!tile) return `${colour}22`;
  tile.fillStyle = `${colour}12`;
  tile.fillRect(0, 0, HATCH_PERIOD, HATCH_PERIOD);
  tile.strokeStyle = `${colour}40`;
  for (const slope of slopes) {
    tile.moveTo(0, slope > 0 ? HATCH_PERIOD : 0);
    tile.lineTo(HATCH_PERIOD, slope > 0 ? 0 : HATCH_PERIOD);
  }
  tile.stroke();
  return context.createPattern(tile.canvas, "repeat") ?? `${colour}22`;
}

/** What precedes a name: a cross for a rejection, a flag for advice, and a square for a person's decision. */
export function symbolOf(decision: Decision | undefined): string {
  if (!decision) return "";
  if (isByPerson(decision)) return isRejected(decision) ? "☒ " : "☑ ";
  return isRejected(decision) ? "✕ " : isAdvised(decision) ? "⚑ " : "";
}

export function drawTimeAxis(
  context: Context,
  plot: Box,
  top: number,
  startS: number,
  stopS: number,
): void {
  const perSecond = plot.width / (stopS - startS);
  const step = TICK_STEPS_S.find((seconds) => seconds * perSecond >= 60) ?? 7200;
  for (let tick = Math.ceil(startS / step - 1e-9); tick * step <= stopS + 1e-9; tick++) {
    const x = plot.x + (tick * step - startS) * perSecond;
    verticalLine(context, x, top, 3, COLOURS.muted);
    setFont(context, 10.5, COLOURS.muted, x > plot.x + plot.width - 12 ? "right" : "center");
    context.fillText(`${Number((tick * step).toFixed(1))} s`, x, top + 11);
  }
}

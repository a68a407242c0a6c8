import type { Preview } from "../api/types";
import { formatVoltage } from "../format";
import { decodeFloats } from "../review/signal/samples";
import { roundUp } from "../rounding";
import { COLOURS, FONT } from "../theme";

export const MAX_TRACES = 12;
const LABEL_WIDTH = 56;
const SCALE_HEIGHT = 24;

/** A round number of µV for one row, from the median size, which no artefact can sway. */
function rowSize(values: Float32Array): number {
  const sizes = values.map(Math.abs).filter((size) => size > 0 && Number.isFinite(size));
  return roundUp(8 * (sizes.sort()[sizes.length >> 1] ?? 1));
}

export function drawPreview(
  context: CanvasRenderingContext2D,
  { channels, points, values }: Preview["signal"],
  width: number,
  height: number,
): void {
  const shown = channels.slice(0, MAX_TRACES);
  const samples = decodeFloats(values).subarray(0, shown.length * points);
  const rowUv = rowSize(samples);
  const rowHeight = Math.min(40, (height - SCALE_HEIGHT) / (shown.length + 1.5));
  context.font = `11px ${FONT}`;
  context.textAlign = "right";
  context.textBaseline = "middle";
  context.fillStyle = COLOURS.muted;
  context.strokeStyle = COLOURS.ink;
  context.lineWidth = 0.75;

  shown.forEach((name, row) => {
    const middle = (row + 1.75) * rowHeight;
    context.fillText(name, LABEL_WIDTH - 6, middle, LABEL_WIDTH - 6);
    context.beginPath();
    samples.subarray(row * points, (row + 1) * points).forEach((value, point) => {
      const x = LABEL_WIDTH + ((width - LABEL_WIDTH) * point) / points;
      context.lineTo(x, middle - (rowHeight * value) / rowUv);
    });
    context.stroke();
  });

  context.fillRect(width - 2, height - rowHeight, 2, rowHeight);
  context.fillText(formatVoltage(rowUv), width - 8, height - 8);
}

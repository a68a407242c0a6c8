// The heat map's colours and pixels.

import type { Layout } from "../layout";

export type Palette = readonly (readonly number[])[];

/** Each moves steadily away from the paper, so that the order survives without colour vision. */
// prettier-ignore
export const HEAT = {
  light: [[243, 247, 251], [190, 211, 232], [86, 137, 189], [10, 32, 74]],
  dark: [[24, 31, 41], [38, 66, 98], [78, 136, 192], [226, 240, 255]],
} as const;

const LEVELS = 256;

/** The ends of the logarithmic colour scale, in µV, around the recording's typical amplitude. */
export function heatRange(layout: Layout): [number, number] {
  const median = layout.medianAmplitude();
  return [Number((median / 2).toPrecision(1)), Number((median * 6).toPrecision(1))];
}

/** Each level's red, green, blue and opacity in one word. */
function coloursOf(palette: Palette): Uint32Array {
  const bytes = new Uint8ClampedArray(4 * LEVELS).fill(255);
  for (let level = 0; level < LEVELS; level++) {
    const position = (level / (LEVELS - 1)) * (palette.length - 1);
    const index = Math.min(Math.floor(position), palette.length - 2);
    const [from = [], to = []] = palette.slice(index);
    const mixed = from.map((part, at) => part + ((to[at] ?? part) - part) * (position - index));
    bytes.set(mixed, 4 * level);
  }
  return new Uint32Array(bytes.buffer);
}

function pixelsOf(from: number, to: number, size: number) {
  const first = Math.max(0, Math.min(Math.floor(from * size), size - 1));
  return [first, Math.min(size, Math.max(first + 1, Math.floor(to * size)))] as const;
}

/** A pixel that covers several cells shows the largest, so that no short burst is lost. */
export function heatImage(
  layout: Layout,
  palette: Palette,
  width: number,
  height: number,
): ImageData {
  const { epochs, seconds } = layout.outline;
  const rows = layout.channels.length;
  const largest = new Float32Array(rows * width).fill(-1);
  epochs.forEach(({ start, stop }, epoch) => {
    const [left, right] = pixelsOf(start / seconds, stop / seconds, width);
    for (let row = 0; row < rows; row++) {
      const amplitude = layout.amplitude(epoch, row);
      for (let at = row * width + left; at < row * width + right; at++) {
        if (amplitude > (largest[at] ?? -1)) largest[at] = amplitude;
      }
    }
  });

  const [low, high] = heatRange(layout);
  const perLog = (LEVELS - 1) / Math.log(high / low);
  const colours = coloursOf(palette);
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const painted = new Float32Array(width * height).fill(-1);
  for (let row = 0; row < rows; row++) {
    const [top, bottom] = pixelsOf(row / rows, (row + 1) / rows, height);
    for (let x = 0; x < width; x++) {
      const amplitude = largest[row * width + x] ?? -1;
      for (let at = top * width + x; at < bottom * width; at += width) {
        if (amplitude <= (painted[at] ?? -1)) continue;
        const level = Math.round(perLog * Math.log(amplitude / low));
        painted[at] = amplitude;
        pixels[at] = colours[Math.max(0, Math.min(LEVELS - 1, level))] ?? 0;
      }
    }
  }
  return image;
}

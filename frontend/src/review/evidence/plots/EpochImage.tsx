import { useMemo } from "react";

import type { ComponentCloseup } from "../../../api/types";
import { formatNumber } from "../../../format";
import { decodeFloats } from "../../signal/samples";
import { ColourBar, Figure, FOOT, HorizontalAxis } from "./Figure";
import { DIVERGING, reachOf, sampleInWords } from "./scales";

const LEFT = 13;

type Image = NonNullable<ComponentCloseup["image"]>;

function paint({ values, columns }: Image): { address: string; limit: number } {
  const all = decodeFloats(values);
  const limit = Number((reachOf(all, 0.99) || 1).toPrecision(2));
  const pixels = new ImageData(columns, all.length / columns);
  pixels.data.fill(255);
  all.forEach((value, index) => {
    const at = ((Math.max(-1, Math.min(value / limit, 1)) + 1) * (DIVERGING.length - 1)) / 2;
    const [below = [], above = below] = DIVERGING.slice(Math.floor(at));
    below.forEach((level, colour) => {
      pixels.data[4 * index + colour] = level + (at % 1) * ((above[colour] ?? level) - level);
    });
  });
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [pixels.width, pixels.height];
  canvas.getContext("2d")?.putImageData(pixels, 0, 0);
  return { address: canvas.toDataURL(), limit };
}

export function EpochImage({ image }: { image: Image }) {
  const { address, limit } = useMemo(() => paint(image), [image]);
  return (
    <Figure
      title="Epochs"
      aside={
        <span>
          <ColourBar /> ±{formatNumber(limit)} µV
        </span>
      }
      meaning={`The component in ${sampleInWords(image.epochs, "kept epochs")} of all conditions, with the earliest at the top.`}
    >
      {(width, height) => {
        const bottom = height - FOOT;
        return (
          <>
            <HorizontalAxis
              range={[image.start, image.stop]}
              across={[LEFT, width]}
              bottom={bottom}
              unit="s"
            />
            <image
              href={address}
              x={LEFT}
              width={width - LEFT}
              height={bottom}
              preserveAspectRatio="none"
            />
            <text transform={`translate(9 ${bottom / 2}) rotate(-90)`} textAnchor="middle">
              {sampleInWords(image.epochs, image.epochs.used < image.epochs.total ? "" : "epochs")}
            </text>
          </>
        );
      }}
    </Figure>
  );
}

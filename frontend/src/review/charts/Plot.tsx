import { useElementSize } from "@mantine/hooks";
import Plotly from "plotly.js-cartesian-dist-min";
import { useEffect, useRef } from "react";

import type { Figure } from "../../api/types";
import { COLOURS, FONT } from "../../theme";

const FONTS = { family: FONT, size: 11, color: COLOURS.ink };
const CONFIG = { displayModeBar: false, showTips: false };

/** In a narrower chart the legend would run into the title. The panel has a key instead. */
const LEGEND_FROM_PX = 500;

/** Fills its positioned parent. Imported lazily, since it brings Plotly along. */
export default function Plot({ figure }: { figure: Figure }) {
  const { ref: frame, width, height } = useElementSize<HTMLDivElement>();
  const chart = useRef<HTMLDivElement>(null);

  useEffect(() => {
    if (!chart.current || width === 0) return;
    // Plotly writes into what it is given, which belongs to the query cache.
    const { data, layout } = structuredClone(figure);
    // A constant `uirevision` keeps the person's zoom through an override.
    void Plotly.react(
      chart.current,
      data,
      { ...layout, font: FONTS, showlegend: width >= LEGEND_FROM_PX, width, height, uirevision: 1 },
      CONFIG,
    );
  }, [figure, width, height]);

  useEffect(() => {
    const element = chart.current;
    return () => {
      if (element) Plotly.purge(element);
    };
  }, []);

  return (
    <div ref={frame} style={{ position: "absolute", inset: 0, overflow: "hidden" }}>
      <div ref={chart} />
    </div>
  );
}

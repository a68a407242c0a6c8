import { useElementSize } from "@mantine/hooks";
import Plotly from "plotly.js-cartesian-dist-min";
import { useEffect, useEffectEvent, useRef } from "react";

import type { Figure } from "../api/types";
import { DARK, FONT, useColours } from "../theme";
import { darkened } from "./darken";
import { SaveMenu } from "./SaveMenu";
import { type ImageFormat, saveChart } from "./saving";

const CONFIG = { displayModeBar: false, showTips: false };

/** In a narrower chart the legend would run into the title. The panel has a key instead. */
const LEGEND_FROM_PX = 500;

interface Props {
  figure: Figure;
  /** Whether to leave the legend as the figure has it, however narrow the chart. */
  legend?: boolean;
  /** Given the `customdata` of a point that was clicked. */
  onPick?: (data: string) => void;
}

/** Fills its positioned parent. Imported lazily, since it brings Plotly along. */
export default function Plot({ figure, legend, onPick }: Props) {
  const { ref: frame, width, height } = useElementSize<HTMLDivElement>();
  const colours = useColours();
  const chart = useRef<HTMLDivElement>(null);

  const pick = useEffectEvent((data?: string) => data && onPick?.(data));

  useEffect(() => {
    if (!chart.current || width === 0) return;
    // Plotly writes into what it is given, which belongs to the query cache.
    const { data, layout } = colours === DARK ? darkened(figure) : structuredClone(figure);
    const font = { family: FONT, size: 11, color: colours.ink };
    const paper = { paper_bgcolor: colours.paper, plot_bgcolor: colours.paper };
    // A constant `uirevision` keeps the person's zoom through an override.
    const own = { font, ...paper, width, height, uirevision: 1 };
    if (!legend && width < LEGEND_FROM_PX) layout.showlegend = false;
    void Plotly.react(chart.current, data, { ...layout, ...own }, CONFIG).then((drawn) => {
      drawn.removeAllListeners?.("plotly_click");
      drawn.on?.("plotly_click", ({ points }) => pick(points[0]?.customdata));
    });
  }, [figure, legend, width, height, colours]);

  useEffect(() => {
    const element = chart.current;
    return () => {
      if (element) Plotly.purge(element);
    };
  }, []);

  async function save(format: ImageFormat) {
    if (chart.current) await saveChart(figure, chart.current, format);
  }

  return (
    <div ref={frame} style={{ position: "absolute", inset: 0, overflow: "hidden" }}>
      <div ref={chart} />
      <SaveMenu onSave={save} />
    </div>
  );
}

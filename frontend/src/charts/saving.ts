import Plotly from "plotly.js-cartesian-dist-min";

import type { Figure } from "../api/types";

export type ImageFormat = "svg" | "png";

/** As in the reports' `page.html`: 180 mm wide, with 8 pt type, and as PNG at 384 dpi. */
const PAPER = { width: 680, scale: 4, font: "Arial, Helvetica, sans-serif" };
const USUAL_HEIGHT = 340;

interface Axis {
  autorange?: unknown;
  range?: unknown;
}

/** Plotly writes the person's zoom and hidden curves into the chart's element. */
export interface DrawnChart extends HTMLElement {
  data?: { visible?: unknown }[];
  layout?: Record<string, Axis | undefined>;
}

/** Saves the server's own figure, which is for white paper, zoomed as it is on the screen. */
export async function saveChart(figure: Figure, drawn: DrawnChart, format: ImageFormat) {
  const { data, layout } = structuredClone(figure);
  for (const [name, axis] of Object.entries(drawn.layout ?? {})) {
    if (/^[xy]axis\d*$/.test(name) && axis?.autorange === false) {
      layout[name] = { ...(layout[name] as Axis), autorange: false, range: axis.range };
    }
  }
  const font = { ...(layout.font as object), family: PAPER.font };
  await Plotly.downloadImage(
    {
      data: data.map((curve, index) => ({ ...curve, visible: drawn.data?.[index]?.visible })),
      layout: { ...layout, font, paper_bgcolor: "#ffffff", plot_bgcolor: "#ffffff" },
    },
    {
      format,
      filename: fileName(drawn.querySelector(".gtitle")?.textContent),
      width: PAPER.width,
      height: Number(layout.height ?? USUAL_HEIGHT),
      scale: format === "png" ? PAPER.scale : 1,
    },
  );
}

/** The page's title names the recording or the screen, and the chart's says what it shows. */
function fileName(title?: string | null) {
  const page = document.title.split(" · ")[0];
  const slug = (text: string) =>
    text
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]+/gu, "-")
      .replace(/^-|-$/g, "")
      .slice(0, 60);
  return [page, title ?? "chart"].flatMap((part) => (part ? [slug(part)] : [])).join("_");
}

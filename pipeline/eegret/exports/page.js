// A page without a title of its own takes its folder's name.
const untitled = document.querySelector("h1[data-untitled]");
const folder = untitled && decodeURIComponent(location.pathname.split("/").at(-2) ?? "");
if (folder) document.title = untitled.textContent = folder;

// As in the browser's `saving.ts`: 180 mm wide, with 8 pt type, and as PNG at 384 dpi.
const PAPER = { width: 680, scale: 4, font: "Arial, Helvetica, sans-serif" };
const config = {
  displaylogo: false, responsive: true, showSendToCloud: false, modeBarButtonsToRemove: ["toImage"],
};
const slug = (text) => text.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
const heading = (chart) => [...document.querySelectorAll("h2")]
  .findLast((one) => one.compareDocumentPosition(chart) & Node.DOCUMENT_POSITION_FOLLOWING);
const fileName = (chart) => {
  const own = chart.dataset.name || chart.querySelector(".gtitle")?.textContent;
  const section = chart.dataset.name || !own ? heading(chart)?.textContent : "";
  const parts = [document.querySelector("h1").textContent, section, own];
  return [...new Set(parts.filter(Boolean).map((part) => slug(part).slice(0, 60)))].join("_");
};
const save = (chart, plot, format) => {
  const font = { ...plot.layout.font, family: PAPER.font };
  const layout = { ...plot.layout, font, paper_bgcolor: "white", plot_bgcolor: "white" };
  const size = { width: PAPER.width, height: plot.offsetHeight, scale: format === "png" ? PAPER.scale : 1 };
  Plotly.downloadImage({ data: plot.data, layout }, { format, filename: fileName(chart), ...size });
};
const saveButtons = (chart, plot) => {
  const buttons = Object.assign(document.createElement("div"), { className: "save", textContent: "Save as" });
  for (const format of ["svg", "png"]) {
    const onclick = () => save(chart, plot, format);
    buttons.append(Object.assign(document.createElement("button"), { textContent: format.toUpperCase(), onclick }));
  }
  return buttons;
};
const draw = (plot) => {
  const script = plot.querySelector("script");
  if (!script) return;
  script.remove();
  Plotly.newPlot(plot, { ...JSON.parse(script.textContent), config });
  plot.after(saveButtons(plot.parentElement, plot));
};
// A folded chart has no width to be drawn at, so it waits until it is unfolded.
const drawUnfolded = () => document.querySelectorAll(".plot:not(details:not([open]) *)").forEach(draw);
document.addEventListener("toggle", drawUnfolded, true);
drawUnfolded();

import { useColours } from "../../theme";
import { useReview } from "../context";
import { useFigures } from "../queries";
import { ChartPanel, LineKey } from "./ChartPanel";

const CHARTS = [
  { name: "spectrum", label: "Spectrum" },
  { name: "gfp", label: "GFP" },
  { name: "erp", label: "ERP" },
] as const;

export function Charts() {
  const colours = useColours();
  const query = useFigures(useReview().runId);
  const charts = CHARTS.flatMap((chart) => {
    const figure = query.data?.[chart.name];
    return figure ? [{ ...chart, figure }] : [];
  });
  return (
    <ChartPanel title="Before and after cleaning" charts={charts} query={query}>
      <LineKey lines={{ Before: colours.before, After: colours.ink }} />
    </ChartPanel>
  );
}

import { Grid } from "@mantine/core";
import { useNavigate } from "react-router";

import type { Plate } from "../api/types";
import { Captioned } from "../charts/Captioned";
import { Chart } from "../charts/Chart";
import { keyOf } from "../review/items";
import type { Charts } from "./queries";

export function DashboardCharts({ charts }: { charts: Charts }) {
  const navigate = useNavigate();
  /** An electrode's point names it after the recording's id and a space. */
  const open = (point: string) => {
    const [id = "", ...words] = point.split(" ");
    const item = keyOf({ kind: "channel", target: words.join(" ") });
    const search = words.length > 0 ? `?${new URLSearchParams({ item })}` : "";
    void navigate(`/recordings/${id}${search}`);
  };
  // Another choice is another chart, which must not inherit this one's zoom.
  const choice = [charts.task_id, charts.site_id, charts.indicator, charts.axis].join();
  const cell = ({ figure, caption }: Plate, span: number, key: string | number) => (
    <Grid.Col key={key} span={{ base: 12, md: span }}>
      <Captioned caption={caption} h="100%">
        <Chart key={choice} figure={figure} legend onPick={open} />
      </Captioned>
    </Grid.Col>
  );
  return (
    <Grid gap="xs">
      {cell(charts.course, 7, "course")}
      {cell(charts.distribution, 5, "distribution")}
      {cell(charts.head, 4, "head")}
      {charts.spectra.map((plate, index) => cell(plate, 4, index))}
    </Grid>
  );
}

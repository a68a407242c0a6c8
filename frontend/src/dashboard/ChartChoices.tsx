import { Group, SegmentedControl, Select, Text } from "@mantine/core";

import type { Study } from "../api/types";
import { plural } from "../format";
import { useMay } from "../people/roles";
import type { Charts, Choose, Dashboard } from "./queries";

interface Props {
  study: Study;
  dashboard: Dashboard;
  charts: Charts;
  onChoose: Choose;
}

const ALL = "all";

export function ChartChoices({ study, dashboard, charts, onChoose }: Props) {
  const { tasks, indicators } = dashboard;
  const seesDates = useMay(study.id, "upload");
  const sites = dashboard.sites.filter(({ medians }) => Object.keys(medians).length > 0);
  const options = (some: { id: string; name: string }[]) =>
    some.map(({ id, name }) => ({ value: id, label: name }));
  const shared = { size: "xs", allowDeselect: false };
  return (
    <Group gap="xs" mb="xs" align="end">
      {tasks.length > 1 && (
        <Select
          {...shared}
          label="Task"
          data={options(tasks)}
          value={charts.task_id}
          onChange={(task) => task && onChoose({ task })}
        />
      )}
      {sites.length > 1 && (
        <Select
          {...shared}
          label="Site"
          data={options([{ id: ALL, name: "All sites" }, ...sites])}
          value={charts.site_id ?? ALL}
          onChange={(site) => onChoose({ site: site && site !== ALL ? site : undefined })}
        />
      )}
      <Select
        {...shared}
        label="Figure"
        w={270}
        maxDropdownHeight={320}
        data={indicators.map(({ name, label, stage }) => ({
          value: name,
          label: `${label}, ${stage}`,
        }))}
        value={charts.indicator}
        onChange={(indicator) => indicator && onChoose({ indicator })}
      />
      {charts.outdated > 0 && (
        <Text size="xs" c="orange" pb={6}>
          Cleaned with earlier settings: {plural(charts.outdated, "recording")}.
        </Text>
      )}
      {seesDates && (
        <SegmentedControl
          size="xs"
          ml="auto"
          aria-label="Time axis"
          data={[
            { value: "date", label: "By date" },
            { value: "order", label: "In order of upload" },
          ]}
          value={charts.axis}
          onChange={(axis) => onChoose({ axis: axis === "order" ? axis : undefined })}
        />
      )}
    </Group>
  );
}

import { Button, Checkbox, Group, SegmentedControl, Select } from "@mantine/core";

import type { Rating, Recording } from "../api/types";
import { isShown, passesFilters, SHOWN } from "./queue";
import { changeQueueView, NO_FILTERS, type QueueView, type Show, useQueueView } from "./queueView";

const ALWAYS_OFFERED: Show[] = ["all", "waiting", "signed"];
const RATINGS: Rating[] = ["bad", "ok", "good"];

export function QueueFilters({ studyId, all }: { studyId: string; all: Recording[] }) {
  const view = useQueueView(studyId);
  const change = (changes: Partial<QueueView>) => changeQueueView(studyId, changes);
  const passing = all.filter((one) => passesFilters(one, view));
  const statuses = (Object.keys(SHOWN) as Show[])
    .filter(
      (show) =>
        [...ALWAYS_OFFERED, view.show].includes(show) || all.some((one) => isShown(one, show)),
    )
    .map((show) => ({
      value: show,
      label: `${SHOWN[show].label} ${passing.filter((one) => isShown(one, show)).length}`,
    }));
  const sites = [...new Map(all.map((one) => [one.site_id, one.site ?? "No site"]))]
    .map(([value, label]) => ({ value, label }))
    .sort((a, b) => a.label.localeCompare(b.label));
  const isFiltered =
    view.show !== "all" || view.site !== null || view.rating !== null || view.doubtful;

  return (
    <Group role="group" aria-label="Filters" px="md" pb="xs" gap="sm">
      <SegmentedControl
        size="xs"
        aria-label="Status"
        data={statuses}
        value={view.show}
        onChange={(show) => change({ show })}
      />
      <Select
        size="xs"
        w={150}
        aria-label="Site"
        allowDeselect={false}
        data={[{ value: "", label: "Any site" }, ...sites]}
        value={view.site ?? ""}
        onChange={(site) => change({ site: site || null })}
      />
      <Select
        size="xs"
        w={120}
        aria-label="Machine’s rating"
        allowDeselect={false}
        data={[
          { value: "", label: "Any rating" },
          ...RATINGS.map((rating) => ({ value: rating, label: `Rated ${rating}` })),
        ]}
        value={view.rating ?? ""}
        onChange={(chosen) => change({ rating: RATINGS.find((one) => one === chosen) ?? null })}
      />
      <Checkbox
        size="xs"
        label="With close calls"
        checked={view.doubtful}
        onChange={(event) => change({ doubtful: event.target.checked })}
      />
      {isFiltered && (
        <Button size="compact-xs" variant="subtle" onClick={() => change(NO_FILTERS)}>
          Clear the filters
        </Button>
      )}
    </Group>
  );
}

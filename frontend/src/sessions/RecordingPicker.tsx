import { Fieldset, Group, NumberInput, Select, Text } from "@mantine/core";
import { useState } from "react";

import type { Recording } from "../api/types";
import { plural } from "../format";
import { Awaiting } from "../shell/Notice";
import { usePages } from "../shell/usePages";
import { useRecordings } from "../study/recordings";
import { statusOf } from "../study/status";
import classes from "./sessions.module.css";

const PAGE_SIZE = 200;
const FILTERS: Record<string, (one: Recording) => string> = {
  Site: ({ site }) => site ?? "No site",
  Task: ({ task }) => task,
  Rating: ({ rating }) => `Rated ${rating}`,
  Status: (one) => statusOf(one).label,
};

/** A recording keeps its lot, so that a larger share only adds to the draw. */
function newLottery() {
  const lots = new Map<string, number>();
  return ({ id }: Recording) => lots.get(id) ?? lots.set(id, Math.random()).get(id) ?? 0;
}

/** Cleaned recordings that are in no session: filtered, drawn by lot, and then ticked by hand. */
export function usePicking(studyId: string) {
  const query = useRecordings(studyId);
  const free = (query.data ?? []).filter(
    ({ retired, review }) => !retired && review && !review.assignment,
  );
  const [filters, setFilters] = useState<Record<string, string>>({});
  const [percent, setPercent] = useState(100);
  const [byHand, setByHand] = useState<Record<string, boolean>>({});
  const [lotOf] = useState(newLottery);

  const passing = free.filter((one) =>
    Object.entries(FILTERS).every(([name, of]) => !filters[name] || filters[name] === of(one)),
  );
  const count = Math.ceil((passing.length * percent) / 100);
  const drawn = new Set(passing.toSorted((a, b) => lotOf(a) - lotOf(b)).slice(0, count));
  const picked = passing.filter((one) => byHand[one.id] ?? drawn.has(one));
  return {
    ...{ query, free, passing, picked, filters, percent },
    ids: picked.map(({ id }) => id),
    filter: (name: string, value: string) => setFilters({ ...filters, [name]: value }),
    tick: (id: string, on: boolean) => setByHand({ ...byHand, [id]: on }),
    draw(share: number) {
      setPercent(share);
      setByHand({});
    },
  };
}

export function RecordingPicker({ picking }: { picking: ReturnType<typeof usePicking> }) {
  const { query, free, passing, picked, filters } = picking;
  const ids = new Set(picking.ids);
  const { onPage, pager } = usePages(passing, PAGE_SIZE);
  const signed = picked.filter(({ review }) => review?.final_id).length;
  if (!query.data) return <Awaiting query={query} what="the recordings" />;
  return (
    <Fieldset legend="Recordings">
      <Group gap="xs" grow>
        {Object.entries(FILTERS).map(([name, of]) => (
          <Select
            key={name}
            size="xs"
            label={name}
            allowDeselect={false}
            data={[{ value: "", label: "Any" }, ...[...new Set(free.map(of))].sort()]}
            value={filters[name] ?? ""}
            onChange={(value) => picking.filter(name, value ?? "")}
          />
        ))}
        <NumberInput
          size="xs"
          label="Draw at random"
          suffix="%"
          min={0}
          max={100}
          clampBehavior="strict"
          allowDecimal={false}
          value={picking.percent}
          onChange={(value) => picking.draw(Number(value) || 0)}
        />
      </Group>
      <div className={classes.recordings}>
        {onPage.map(({ id, code }) => (
          <label key={id}>
            <input
              type="checkbox"
              checked={ids.has(id)}
              onChange={(event) => picking.tick(id, event.target.checked)}
            />
            {code}
          </label>
        ))}
      </div>
      {pager}
      <Text size="sm" role="status">
        {free.length === 0
          ? "There is no cleaned recording that is not in a session already."
          : `${plural(picked.length, "recording")} picked, of ${free.length} in no session.`}{" "}
        {signed > 0 &&
          `Signed already: ${signed}. A signer who is among the reviewers keeps their review, though colleagues may have seen it.`}
      </Text>
    </Fieldset>
  );
}

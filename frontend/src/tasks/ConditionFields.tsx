import { Button, CloseButton, Group, Paper, Select, Stack, Text, TextInput } from "@mantine/core";
import { Plus, Table2 } from "lucide-react";

import type { Condition, EventName, Task } from "../api/types";
import { millisecondsOf, secondsOf } from "../numbers";
import { EventsInput } from "./EventFields";

const SEQUENCES = [
  { value: "any", label: "Whatever follows" },
  { value: "with", label: "Followed by" },
  { value: "without", label: "Not followed by" },
] as const;

interface ConditionDraft {
  name: string;
  events: string[];
  sequence: (typeof SEQUENCES)[number]["value"];
  then: string[];
  fromMs: string;
  toMs: string;
}

export interface ConditionsDraft {
  conditions: ConditionDraft[];
  /** Null while no trial table is used. */
  column: string | null;
}

const BLANK: ConditionDraft = {
  name: "",
  events: [],
  sequence: "any",
  then: [],
  fromMs: "0",
  toMs: "1000",
};

export function conditionsDraftOf(task?: Task): ConditionsDraft {
  return {
    column: task?.condition_column ?? null,
    conditions: (task?.conditions ?? []).map(({ name, events, then, within_s, without }) => ({
      name,
      events,
      sequence: without ? "without" : then.length ? "with" : "any",
      then,
      fromMs: millisecondsOf(within_s[0] ?? 0),
      toMs: millisecondsOf(within_s[1] ?? 1),
    })),
  };
}

export function conditionOf({ name, events, sequence, ...next }: ConditionDraft): Condition {
  if (sequence === "any") return { name, events, then: [], within_s: [0, 1], without: false };
  return {
    name,
    events,
    then: next.then,
    within_s: [secondsOf(next.fromMs), secondsOf(next.toMs)],
    without: sequence === "without",
  };
}

interface Props<Draft> {
  draft: Draft;
  found: EventName[];
  onChange: (draft: Draft) => void;
}

/** The ways to a condition other than an event's own name. */
export function ConditionFields({ draft, found, onChange }: Props<ConditionsDraft>) {
  const { conditions, column } = draft;
  const set = (changed: ConditionDraft[]) => onChange({ ...draft, conditions: changed });
  return (
    <Stack gap="xs">
      {conditions.map((condition, index) => (
        <Paper key={index} role="group" aria-label={`Condition ${index + 1}`} withBorder p="xs">
          <Group align="flex-start" gap={4} wrap="nowrap">
            <OneCondition
              draft={condition}
              found={found}
              onChange={(changed) => set(conditions.with(index, changed))}
            />
            <CloseButton
              size="sm"
              aria-label="Remove the condition"
              onClick={() => set(conditions.toSpliced(index, 1))}
            />
          </Group>
        </Paper>
      ))}
      {conditions.length > 0 && (
        <Text size="xs" c="dimmed">
          A trial belongs to the first of these conditions that it fits. If it fits none, it is
          taken only if its event is under “Event names”.
        </Text>
      )}
      {column !== null && (
        <Paper withBorder p="xs">
          <Group align="flex-start" gap={4} wrap="nowrap">
            <TextInput
              flex={1}
              size="xs"
              label="Column of the trial table"
              description="It names each trial’s condition. Upload the table beside its recording, as NAME_trials.csv, or add it in the recording’s details."
              required
              value={column}
              onChange={(event) => onChange({ ...draft, column: event.target.value })}
            />
            <CloseButton
              size="sm"
              aria-label="Use no column"
              onClick={() => onChange({ ...draft, column: null })}
            />
          </Group>
        </Paper>
      )}
      <Group gap="xs">
        <Button
          variant="subtle"
          size="compact-xs"
          leftSection={<Plus size={13} />}
          onClick={() => set([...conditions, BLANK])}
        >
          Add a condition: pool, rename or require a response
        </Button>
        {column === null && (
          <Button
            variant="subtle"
            size="compact-xs"
            leftSection={<Table2 size={13} />}
            onClick={() => onChange({ ...draft, column: "" })}
          >
            Take conditions from a trial table
          </Button>
        )}
      </Group>
    </Stack>
  );
}

function OneCondition({ draft, found, onChange }: Props<ConditionDraft>) {
  const edge = (field: "fromMs" | "toMs", label: string) => (
    <TextInput
      size="xs"
      w={80}
      label={label}
      required
      withAsterisk={false}
      inputMode="decimal"
      pattern="\s*(?![1-9]\d\d,\d{3}\s*$)(\d+([.,]\d+)?|[1-9]\d? \d{3})\s*"
      title="A number of milliseconds, like 1500"
      value={draft[field]}
      onChange={(event) => onChange({ ...draft, [field]: event.target.value })}
    />
  );
  return (
    <Stack gap={6} flex={1}>
      <Group gap="xs" align="flex-start" wrap="nowrap">
        <TextInput
          size="xs"
          w={160}
          label="Condition"
          placeholder="Its name, such as hit"
          required
          value={draft.name}
          onChange={(event) => onChange({ ...draft, name: event.target.value })}
        />
        <EventsInput
          size="xs"
          flex={1}
          label="Any of these events"
          required
          found={found}
          value={draft.events}
          onChange={(events) => onChange({ ...draft, events })}
        />
        <Select
          size="xs"
          w={170}
          label="Sequence"
          allowDeselect={false}
          data={SEQUENCES}
          value={draft.sequence}
          onChange={(sequence) => sequence && onChange({ ...draft, sequence })}
        />
      </Group>
      {draft.sequence !== "any" && (
        <Group gap="xs" align="flex-start" wrap="nowrap" pl={170}>
          <EventsInput
            size="xs"
            flex={1}
            label={draft.sequence === "with" ? "Then any of these" : "Then none of these"}
            required
            found={found}
            value={draft.then}
            onChange={(then) => onChange({ ...draft, then })}
          />
          {edge("fromMs", "From (ms)")}
          {edge("toMs", "To (ms)")}
        </Group>
      )}
    </Stack>
  );
}

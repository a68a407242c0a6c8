import { Checkbox, Select, SimpleGrid, Stack } from "@mantine/core";

import type { EventName, Part } from "../api/types";
import { NumberBox } from "../shell/NumberBox";
import { EventInput } from "./EventFields";

interface Edge<Kind> {
  kind: Kind;
  value: number | string;
}

export interface PartDraft {
  whole: boolean;
  start: Edge<(typeof STARTS)[number]["value"]>;
  stop: Edge<(typeof STOPS)[number]["value"]>;
  occurrence: number | string;
}

const STARTS = [
  { value: "event", label: "At an event" },
  { value: "time", label: "At a time" },
  { value: "file", label: "With the file" },
] as const;

const STOPS = [
  { value: "event", label: "At an event" },
  { value: "length", label: "After a length" },
  { value: "time", label: "At a time" },
  { value: "file", label: "With the file" },
] as const;

function edgeOf(value?: number | string | null): Edge<"event" | "time" | "file"> {
  if (value == null) return { kind: "file", value: "" };
  return { kind: typeof value === "string" ? "event" : "time", value };
}

export function partDraftOf(part?: Part | null): PartDraft {
  if (!part) return { whole: true, start: edgeOf(""), stop: edgeOf(""), occurrence: 1 };
  return {
    whole: false,
    start: edgeOf(part.start),
    stop: part.length_s ? { kind: "length", value: part.length_s } : edgeOf(part.stop),
    occurrence: part.occurrence,
  };
}

export function partOf({ whole, start, stop, occurrence }: PartDraft): Part | null {
  if (whole || (start.kind === "file" && stop.kind === "file")) return null;
  // The type alone tells the event named 10 from the tenth second.
  const place = ({ kind, value }: Edge<string>) =>
    kind === "event" ? String(value).trim() : kind === "time" ? Number(value) : null;
  return {
    start: place(start),
    stop: place(stop),
    occurrence: start.kind === "event" ? Number(occurrence) : 1,
    length_s: stop.kind === "length" ? Number(stop.value) : null,
  };
}

interface Props {
  draft: PartDraft;
  found: EventName[];
  onChange: (draft: PartDraft) => void;
}

export function PartFields({ draft, found, onChange }: Props) {
  const place = (side: "start" | "stop", word: string) => {
    const { kind, value } = draft[side];
    const set = (typed: number | string) => onChange({ ...draft, [side]: { kind, value: typed } });
    if (kind === "file") return <div />;
    return kind === "event" ? (
      <EventInput
        label={`${word} event`}
        placeholder={side === "stop" ? "The first one after the start" : undefined}
        required
        found={found}
        value={String(value)}
        onChange={set}
      />
    ) : (
      <NumberBox
        label={kind === "length" ? "Length in seconds" : `${word}, in seconds into the file`}
        required
        least={0}
        value={value}
        onChange={set}
      />
    );
  };

  return (
    <Stack gap="xs">
      <Checkbox
        label="Take only a part of each file"
        description="For a file that holds several blocks. Make a task for each block."
        checked={!draft.whole}
        onChange={(event) => onChange({ ...draft, whole: !event.target.checked })}
      />
      {!draft.whole && (
        <SimpleGrid spacing="xs" pl={32} style={{ gridTemplateColumns: "160px 1fr 160px" }}>
          <Select
            label="Starts"
            allowDeselect={false}
            data={STARTS}
            value={draft.start.kind}
            onChange={(kind) => kind && onChange({ ...draft, start: { kind, value: "" } })}
          />
          {place("start", "Start")}
          {draft.start.kind === "event" ? (
            <NumberBox
              label="Which occurrence"
              required
              withAsterisk={false}
              least={1}
              whole
              value={draft.occurrence}
              onChange={(occurrence) => onChange({ ...draft, occurrence })}
            />
          ) : (
            <div />
          )}
          <Select
            label="Ends"
            allowDeselect={false}
            data={STOPS}
            value={draft.stop.kind}
            onChange={(kind) => kind && onChange({ ...draft, stop: { kind, value: "" } })}
          />
          {place("stop", "End")}
        </SimpleGrid>
      )}
    </Stack>
  );
}

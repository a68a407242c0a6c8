import {
  Autocomplete,
  type AutocompleteProps,
  Button,
  Group,
  TagsInput,
  type TagsInputProps,
  Text,
} from "@mantine/core";
import { Check } from "lucide-react";

import type { EventName } from "../api/types";
import { plural } from "../format";

interface Found {
  found: EventName[];
}

function occurrences({ count, recordings }: EventName): string {
  return `${plural(count, "time")} in ${plural(recordings, "file")}`;
}

function suggestions(found: EventName[]) {
  const byName = new Map(found.map((event) => [event.name, event]));
  return {
    data: [...byName.keys()],
    limit: 200,
    renderOption: ({ option }: { option: { value: string } }) => {
      const event = byName.get(option.value);
      return (
        <Group justify="space-between" flex={1} gap="xs">
          {option.value}
          <Text span size="xs" c="dimmed">
            {event && occurrences(event)}
          </Text>
        </Group>
      );
    },
  };
}

export function EventInput({ found, ...props }: Found & AutocompleteProps) {
  return <Autocomplete {...suggestions(found)} {...props} />;
}

export function EventsInput({ found, ...props }: Found & TagsInputProps) {
  return (
    <TagsInput
      {...suggestions(found)}
      {...props}
      // Letter case may be all that tells two events apart.
      isDuplicate={(name, names) => names.includes(name)}
      required={props.required && !props.value?.length}
      withAsterisk={props.required}
    />
  );
}

interface ChoiceProps extends Found {
  chosen: string[];
  onChange: (names: string[]) => void;
}

/** Every event in the study's files, with its count. A click takes it or leaves it. */
export function FoundEvents({ found, chosen, onChange }: ChoiceProps) {
  return (
    <Group role="group" aria-label="Events found" gap={6} mah={112} style={{ overflowY: "auto" }}>
      <Text size="xs" c="dimmed">
        {found.length
          ? "Found in the files:"
          : "No event has been found in this study’s files yet."}
      </Text>
      {found.map((event) => {
        const { name } = event;
        const taken = chosen.includes(name);
        return (
          <Button
            key={name}
            size="compact-xs"
            radius="xl"
            variant={taken ? "light" : "default"}
            aria-pressed={taken}
            title={occurrences(event)}
            leftSection={taken && <Check size={12} />}
            onClick={() => onChange(taken ? chosen.filter((n) => n !== name) : [...chosen, name])}
          >
            {name}
            <Text span inherit c="dimmed" fw={400} ml={5}>
              ×{event.count}
            </Text>
          </Button>
        );
      })}
    </Group>
  );
}

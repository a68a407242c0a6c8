import { Badge, Box, Group, Stack, Text } from "@mantine/core";

import type { Description, Recording } from "../api/types";
import { formatNumber, formatSeconds } from "../format";
import { FindingList } from "../review/header/FindingList";
import { Awaiting } from "../shell/Notice";
import classes from "./details.module.css";
import { useIntake } from "./queries";

const TYPES: Partial<Record<string, string>> = { misc: "other", stim: "trigger" };

export function IntakeFacts({ recording }: { recording: Recording }) {
  const intake = useIntake(recording);
  if (!intake.data) return <Awaiting query={intake} what="what was found in the file" />;
  if (!intake.data.description) {
    return (
      <Text size="sm" c="dimmed">
        {recording.status === "failed" && recording.file
          ? "The file could not be read."
          : "This shows once it is cleaned."}
      </Text>
    );
  }
  const { format, sfreq, seconds, channels, events, findings } = intake.data.description;
  return (
    <Stack gap="xs">
      <dl className={classes.facts}>
        <dt>Format</dt>
        <dd>{format}</dd>
        <dt>Rate</dt>
        <dd>{formatSeconds(sfreq)} Hz</dd>
        <dt>Length</dt>
        <dd>
          {formatNumber(seconds)} s{seconds >= 120 && ` (${formatNumber(seconds / 60)} min)`}
        </dd>
        <dt>Channels</dt>
        <dd>
          <Channels channels={channels} />
        </dd>
        <dt>Events</dt>
        <dd>{Object.keys(events).length ? <EventBadges events={events} /> : "None"}</dd>
      </dl>
      <Box mx={-12} fz="xs">
        <FindingList findings={findings.filter(({ message }) => message !== recording.message)} />
      </Box>
    </Stack>
  );
}

function Channels({ channels }: Pick<Description, "channels">) {
  const groups = new Map<string, string[]>();
  for (const { name, type, has_position: placed } of channels) {
    const word = TYPES[type] ?? type.toUpperCase();
    const kind = type === "eeg" && !placed ? "EEG without a position" : word;
    groups.set(kind, [...(groups.get(kind) ?? []), name]);
  }
  return (
    <details>
      <summary>{[...groups].map(([kind, names]) => `${names.length} ${kind}`).join(", ")}</summary>
      {[...groups].map(([kind, names]) => (
        <Text key={kind} size="xs" mt={4}>
          <b>{kind}:</b> {names.join(", ")}
        </Text>
      ))}
    </details>
  );
}

function EventBadges({ events }: Pick<Description, "events">) {
  return (
    <Group gap={4} mah={120} style={{ overflowY: "auto" }}>
      {Object.entries(events).map(([name, count]) => (
        <Badge key={name} variant="default" tt="none" fw={500} fz="xs" title={name}>
          {name}{" "}
          <Text span inherit c="dimmed">
            ×{count}
          </Text>
        </Badge>
      ))}
    </Group>
  );
}

export function EventCounts({ events }: Pick<Description, "events">) {
  return (
    <Stack gap={4}>
      <Text size="xs" c="dimmed">
        {Object.keys(events).length ? "Events in this recording" : "This recording has no events."}
      </Text>
      <EventBadges events={events} />
    </Stack>
  );
}

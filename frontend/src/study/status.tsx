import { Group, Loader, Progress, Text } from "@mantine/core";
import { Archive, Check, CircleHelp, CircleX, Clock } from "lucide-react";

import type { Recording } from "../api/types";

const STATUSES = {
  queued: { label: "Queued", colour: "dimmed", icon: <Clock size={14} /> },
  running: { label: "Cleaning", colour: "egret", icon: <Loader size={14} /> },
  ready: { label: "Ready", colour: "teal", icon: <Check size={14} /> },
  needs_input: { label: "Needs input", colour: "orange", icon: <CircleHelp size={14} /> },
  failed: { label: "Failed", colour: "red", icon: <CircleX size={14} /> },
};
const RETIRED = { label: "Retired", colour: "dimmed", icon: <Archive size={14} /> };

export const OUTDATED =
  "Its task or its site’s profile has changed since it was cleaned. To apply that, choose “Clean again” in its details.";

export function statusOf({ retired, status }: Recording) {
  return retired ? RETIRED : STATUSES[status];
}

export function isStuck({ retired, status }: Recording): boolean {
  return !retired && (status === "failed" || status === "needs_input");
}

export function Status({ recording }: { recording: Recording }) {
  const { label, colour, icon } = statusOf(recording);
  return (
    <Group gap={6} c={colour} wrap="nowrap" fw={500} fz="sm">
      {icon}
      {label}
    </Group>
  );
}

export function RunProgress({
  recording,
}: {
  recording: Partial<Pick<Recording, "progress" | "stage">>;
}) {
  return (
    <Group gap="sm" wrap="nowrap">
      <Progress
        aria-label="Cleaned"
        w={120}
        flex="none"
        size="sm"
        value={100 * (recording.progress ?? 0)}
      />
      <Text size="xs" c="dimmed" truncate>
        {recording.stage}
      </Text>
    </Group>
  );
}

import { Anchor, Button, Group, Loader, Progress, Table, Text } from "@mantine/core";
import { Check, CircleHelp, CircleX, Clock, TriangleAlert } from "lucide-react";
import { memo } from "react";
import { Link } from "react-router";

import type { Recording } from "../api/types";
import { RatingBadge } from "../shell/RatingBadge";
import { Remedies } from "./Remedies";

export const STATUSES = {
  queued: { label: "Queued", colour: "dimmed", icon: <Clock size={14} /> },
  running: { label: "Cleaning", colour: "egret", icon: <Loader size={14} /> },
  ready: { label: "Ready", colour: "teal.9", icon: <Check size={14} /> },
  needs_input: { label: "Needs input", colour: "orange.9", icon: <CircleHelp size={14} /> },
  failed: { label: "Failed", colour: "red.9", icon: <CircleX size={14} /> },
};

export const RecordingRow = memo(function RecordingRow({ recording }: { recording: Recording }) {
  const { id, code, file, site, task, status, message } = recording;
  const { label, colour, icon } = STATUSES[status];
  const stuck = status === "failed" || status === "needs_input";
  const warning = status === "ready" && message;
  return (
    <>
      <Table.Tr
        style={warning ? { borderBottom: 0 } : { verticalAlign: stuck ? "top" : undefined }}
      >
        <Table.Td>
          <Anchor component={Link} to={`/recordings/${id}`} size="sm" fw={600}>
            {code}
          </Anchor>
        </Table.Td>
        <Table.Td>{file}</Table.Td>
        <Table.Td>{site ?? "–"}</Table.Td>
        <Table.Td>{task}</Table.Td>
        <Table.Td>
          <Group gap={6} c={colour} wrap="nowrap" fw={500}>
            {icon}
            {label}
          </Group>
        </Table.Td>
        {status === "ready" ? (
          <Result recording={recording} />
        ) : (
          <Table.Td colSpan={5}>
            {status === "running" && <RunProgress recording={recording} />}
            {status === "queued" && (
              <Text size="xs" c="dimmed">
                {message ?? "Waiting for a worker"}
              </Text>
            )}
            {stuck && (
              <>
                <Text size="sm" mb={6}>
                  {message}
                </Text>
                <Remedies recording={recording} />
              </>
            )}
          </Table.Td>
        )}
      </Table.Tr>
      {warning && (
        <Table.Tr>
          <Table.Td />
          <Table.Td colSpan={9} pt={0}>
            <Group gap={6} c="orange.9" fz="xs" wrap="nowrap">
              <TriangleAlert size={13} />
              {warning}
            </Group>
          </Table.Td>
        </Table.Tr>
      )}
    </>
  );
});

export function RunProgress({ recording }: { recording: Recording }) {
  return (
    <Group gap="sm" wrap="nowrap">
      <Progress
        aria-label="Cleaned"
        w={180}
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

function Result({ recording: { id, code, rating, counts } }: { recording: Recording }) {
  return (
    <>
      <Table.Td>{rating && <RatingBadge rating={rating} />}</Table.Td>
      <Table.Td ta="right">{counts && `${counts.channels.kept}/${counts.channels.total}`}</Table.Td>
      <Table.Td ta="right">{counts && `${counts.epochs.kept}/${counts.epochs.total}`}</Table.Td>
      <Table.Td ta="right">
        {counts && `${counts.components.total - counts.components.kept}/${counts.components.total}`}
      </Table.Td>
      <Table.Td ta="right">
        <Button
          component={Link}
          to={`/recordings/${id}`}
          aria-label={`Review ${code}`}
          size="compact-xs"
          variant="light"
        >
          Review
        </Button>
      </Table.Td>
    </>
  );
}

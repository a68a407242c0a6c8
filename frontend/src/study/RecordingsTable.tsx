import { Group, Pagination, Paper, SegmentedControl, Table, Text, Title } from "@mantine/core";
import { WifiOff } from "lucide-react";
import { useSearchParams } from "react-router";

import type { Recording } from "../api/types";
import { Awaiting, Notice } from "../shell/Notice";
import { RecordingRow } from "./RecordingRow";
import { useLiveRecordings, useRecordings } from "./recordings";

const PAGE_SIZE = 50;

const FILTERS: { value: string; label: string; statuses?: Recording["status"][] }[] = [
  { value: "all", label: "All" },
  { value: "ready", label: "Ready", statuses: ["ready"] },
  { value: "progress", label: "In progress", statuses: ["queued", "running"] },
  { value: "attention", label: "Need attention", statuses: ["failed", "needs_input"] },
];

export function RecordingsTable({ studyId }: { studyId: string }) {
  const recordings = useRecordings(studyId);
  const connected = useLiveRecordings(studyId);
  const [query, setQuery] = useSearchParams();

  const all = recordings.data ?? [];
  const groups = FILTERS.map(({ statuses, ...filter }) => ({
    ...filter,
    members: all.filter(({ status }) => statuses?.includes(status) ?? true),
  }));
  const { value: show = "all", members = all } =
    groups.find(({ value }) => value === query.get("show")) ?? {};
  const pages = Math.max(1, Math.ceil(members.length / PAGE_SIZE));
  const page = Math.min(Math.max(1, parseInt(query.get("page") ?? "") || 1), pages);

  return (
    <Paper component="section" aria-label="Recordings" withBorder>
      <Group px="md" mih={52}>
        <Title order={2} me="auto">
          Recordings
        </Title>
        {!connected && (
          <Group gap={6} c="orange.9" fz="xs" role="status">
            <WifiOff size={14} /> Not live: reconnecting to the server…
          </Group>
        )}
        {all.length > 0 && (
          <SegmentedControl
            size="xs"
            data={groups.map((group) => ({
              value: group.value,
              label: `${group.label} ${group.members.length}`,
            }))}
            value={show}
            onChange={(value) => setQuery({ show: value }, { replace: true })}
          />
        )}
      </Group>
      {members.length > 0 ? (
        <Rows recordings={members.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE)} />
      ) : (
        <Group justify="center" pb={40} pt={16}>
          {!recordings.data ? (
            <Awaiting query={recordings} what="the recordings" />
          ) : all.length === 0 ? (
            <Notice
              title="No recordings yet"
              text="Add EEG files above. Each is cleaned as soon as it has arrived, and appears here for review."
            />
          ) : (
            <Notice text="No recording has this status. Choose “All” to see the others." />
          )}
        </Group>
      )}
      {pages > 1 && (
        <Group justify="space-between" px="md" py="xs">
          <Text size="xs" c="dimmed">
            {(page - 1) * PAGE_SIZE + 1} to {Math.min(page * PAGE_SIZE, members.length)} of{" "}
            {members.length}
          </Text>
          <Pagination
            size="sm"
            total={pages}
            value={page}
            getControlProps={(control) => ({ "aria-label": `${control} page` })}
            onChange={(next) => setQuery({ show, page: String(next) }, { replace: true })}
          />
        </Group>
      )}
    </Paper>
  );
}

function Rows({ recordings }: { recordings: Recording[] }) {
  return (
    <Table horizontalSpacing="md" verticalSpacing={7} layout="fixed">
      <Table.Thead fz="xs" c="dimmed">
        <Table.Tr>
          <Table.Th w={92}>Code</Table.Th>
          <Table.Th>File</Table.Th>
          <Table.Th w="10%">Site</Table.Th>
          <Table.Th w="10%">Task</Table.Th>
          <Table.Th w={140}>Status</Table.Th>
          <Table.Th w={100}>Machine’s rating</Table.Th>
          <Table.Th w={96} ta="right">
            Channels kept
          </Table.Th>
          <Table.Th w={110} ta="right">
            Epochs kept
          </Table.Th>
          <Table.Th w={112} ta="right">
            Components removed
          </Table.Th>
          <Table.Th w={104} aria-label="Action" />
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {recordings.map((recording) => (
          <RecordingRow key={recording.id} recording={recording} />
        ))}
      </Table.Tbody>
    </Table>
  );
}

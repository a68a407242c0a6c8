import {
  Button,
  Group,
  Pagination,
  Paper,
  SegmentedControl,
  Table,
  Text,
  Title,
} from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { Combine, WifiOff } from "lucide-react";
import { type ReactNode, useCallback, useState } from "react";
import { useSearchParams } from "react-router";

import type { Recording } from "../api/types";
import { DetailsDrawer } from "../details/DetailsDrawer";
import { Awaiting, Notice } from "../shell/Notice";
import { JoinDialog } from "./JoinDialog";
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
  const [selectedIds, setSelectedIds] = useState<string[]>([]);
  const [detailedId, setDetailedId] = useState<string>();
  const [joining, joinDialog] = useDisclosure();
  const toggle = useCallback((id: string) => {
    setSelectedIds((ids) => (ids.includes(id) ? ids.filter((one) => one !== id) : [...ids, id]));
  }, []);

  const all = recordings.data ?? [];
  const active = all.filter((one) => !one.retired);
  const retired = all.filter((one) => one.retired);
  const selected = active.filter(({ id }) => selectedIds.includes(id));
  const detailed = all.find(({ id }) => id === detailedId);
  const groups = FILTERS.map(({ statuses, ...filter }) => ({
    ...filter,
    members: active.filter(({ status }) => statuses?.includes(status) ?? true),
  }));
  if (retired.length || query.get("show") === "retired")
    groups.push({ value: "retired", label: "Retired", members: retired });
  const { value: show = "all", members = active } =
    groups.find(({ value }) => value === query.get("show")) ?? {};
  const pages = Math.max(1, Math.ceil(members.length / PAGE_SIZE));
  const page = Math.min(Math.max(1, parseInt(query.get("page") ?? "") || 1), pages);

  return (
    <Paper component="section" aria-label="Recordings" withBorder>
      <Group px="md" mih={52}>
        <Title order={2}>Recordings</Title>
        <Group gap="xs" me="auto">
          {selected.length > 0 && (
            <>
              <Button
                size="xs"
                variant="light"
                leftSection={<Combine size={14} />}
                disabled={selected.length < 2}
                onClick={joinDialog.open}
              >
                {selected.length < 2
                  ? "Select another to join"
                  : `Join ${selected.length} recordings`}
              </Button>
              <Button size="xs" variant="subtle" onClick={() => setSelectedIds([])}>
                Clear the selection
              </Button>
            </>
          )}
        </Group>
        {!connected && (
          <Group gap={6} c="orange" fz="xs" role="status">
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
        <Columns>
          {members.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map((one) => (
            <RecordingRow
              key={one.id}
              recording={one}
              selected={selected.includes(one)}
              onSelect={toggle}
              onDetails={setDetailedId}
            />
          ))}
        </Columns>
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
            <Notice text="No recording has this status. The others are under the choices above." />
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
      {detailed && <DetailsDrawer recording={detailed} onClose={() => setDetailedId(undefined)} />}
      {joining && (
        <JoinDialog
          studyId={studyId}
          recordings={selected}
          onJoined={() => setSelectedIds([])}
          onClose={joinDialog.close}
        />
      )}
    </Paper>
  );
}

function Columns({ children }: { children: ReactNode }) {
  return (
    <Table.ScrollContainer minWidth={1200} type="native">
      <Table horizontalSpacing={8} verticalSpacing={7} layout="fixed" withRowBorders={false}>
        <Table.Thead fz="xs" c="dimmed">
          <Table.Tr>
            <Table.Th w={40} aria-label="Selected" />
            <Table.Th w={72}>Code</Table.Th>
            <Table.Th>File</Table.Th>
            <Table.Th w="7.5%">Site</Table.Th>
            <Table.Th w="7%">Participant</Table.Th>
            <Table.Th w="5.5%">Session</Table.Th>
            <Table.Th w="8%">Task</Table.Th>
            <Table.Th w={124}>Status</Table.Th>
            <Table.Th w={84}>Machine’s rating</Table.Th>
            <Table.Th w={80} ta="right">
              Channels kept
            </Table.Th>
            <Table.Th w={84} ta="right">
              Epochs kept
            </Table.Th>
            <Table.Th w={104} ta="right">
              Components removed
            </Table.Th>
            <Table.Th w={160} aria-label="Actions" />
          </Table.Tr>
        </Table.Thead>
        {children}
      </Table>
    </Table.ScrollContainer>
  );
}

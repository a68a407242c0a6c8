import { Button, Group, Paper, Select, Table, TextInput, Title } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useInfiniteQuery } from "@tanstack/react-query";
import { Download } from "lucide-react";
import { useState } from "react";

import { api, body } from "../api/client";
import type { AuditEntry } from "../api/types";
import { formatMoment } from "../format";
import { Awaiting, Notice } from "../shell/Notice";

type Event = AuditEntry["event"];

const EVENTS: Record<Event, string> = {
  upload: "Uploaded",
  upload_abandoned: "Removed an abandoned upload",
  download: "Downloaded",
  retirement: "Retired",
  restoration: "Restored",
  withdrawal: "Withdrew the participant",
  job_cancelled: "Cancelled a job",
  job_retried: "Retried a job",
  override: "Overrode",
  signature: "Signed",
  reopening: "Reopened",
  assignment: "Assigned",
  adjudication: "Began to adjudicate",
  release_made: "Made a release",
  release_revoked: "Revoked a release",
  release_deleted: "Deleted a release",
  analysis: "Changed the analyses",
  groups: "Changed the groups",
  inclusion: "Changed who is included",
  member_added: "Added a person",
  member_changed: "Changed a role",
  member_removed: "Removed a person",
  account_made: "Made an account",
  account_changed: "Changed an account",
  link_made: "Made a link",
  password_set: "Set a password",
  password_reset: "Reset a password",
  token_made: "Made a token",
  token_revoked: "Revoked a token",
};

/** A study's log or, without one, the server's. */
export function AuditLog({ studyId }: { studyId?: string }) {
  const [choice, setChoice] = useState<{ event?: Event; by?: string; recording?: string }>({});
  const [settled] = useDebouncedValue(choice, 250);
  const choose = (change: typeof choice) => setChoice({ ...choice, ...change });
  const log = useInfiniteQuery({
    queryKey: ["audit", studyId, settled],
    placeholderData: keepPreviousData,
    initialPageParam: undefined as string | undefined,
    queryFn: ({ pageParam: cursor }) => {
      const query = { ...settled, cursor };
      if (!studyId) return body(api.GET("/api/v1/audit", { params: { query } }));
      const params = { query, path: { study_id: studyId } };
      return body(api.GET("/api/v1/studies/{study_id}/audit", { params }));
    },
    getNextPageParam: (page) => page.next,
  });
  const entries = log.data?.pages.flatMap((page) => page.items);
  const chosen = new URLSearchParams(Object.entries(settled).filter(([, value]) => value));

  return (
    <Paper component="section" aria-label="Audit log" withBorder>
      <Group px="md" mih={52} gap="xs">
        <Title order={2} me="auto">
          Audit log
        </Title>
        <TextInput
          size="xs"
          aria-label="Person"
          placeholder="Any person"
          onChange={(event) => choose({ by: event.target.value })}
        />
        <Select
          size="xs"
          aria-label="What was done"
          placeholder="Anything"
          clearable
          data={Object.entries(EVENTS).map(([value, label]) => ({ value, label }))}
          onChange={(event) => choose({ event: (event ?? undefined) as Event | undefined })}
        />
        {studyId && (
          <>
            <TextInput
              size="xs"
              aria-label="Recording"
              placeholder="Any recording, or R-0001"
              onChange={(event) => choose({ recording: event.target.value })}
            />
            <Button
              component="a"
              href={`/api/v1/studies/${studyId}/audit.csv?${chosen.toString()}`}
              download
              size="xs"
              variant="default"
              leftSection={<Download size={14} />}
            >
              Download CSV
            </Button>
          </>
        )}
      </Group>
      {!entries && <Awaiting query={log} what="the log" />}
      {entries?.length === 0 && <Notice text="The log has no such entry." />}
      {!!entries?.length && (
        <Table horizontalSpacing="md" layout="fixed">
          <Table.Thead>
            <Table.Tr>
              <Table.Th w={210}>When</Table.Th>
              <Table.Th w={200}>Who</Table.Th>
              <Table.Th w={190}>What</Table.Th>
              {studyId && <Table.Th w={120}>Recording</Table.Th>}
              <Table.Th>Details</Table.Th>
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {entries.map((entry) => (
              <Table.Tr key={entry.id}>
                <Table.Td c="dimmed">{formatMoment(entry.created_at)}</Table.Td>
                <Table.Td>{entry.by ?? <i>A command on the server</i>}</Table.Td>
                <Table.Td>{EVENTS[entry.event]}</Table.Td>
                {studyId && <Table.Td>{entry.recording}</Table.Td>}
                <Table.Td>{entry.detail}</Table.Td>
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      )}
      {log.hasNextPage && (
        <Button
          m="xs"
          size="xs"
          variant="subtle"
          loading={log.isFetchingNextPage}
          onClick={() => void log.fetchNextPage()}
        >
          Show older entries
        </Button>
      )}
    </Paper>
  );
}

import { Button, Group, Pagination, Paper, Text, Title } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { Combine, Play, WifiOff } from "lucide-react";
import { useCallback, useMemo, useState } from "react";
import { Link } from "react-router";

import { useSession } from "../account/session";
import type { Recording, Study } from "../api/types";
import { DetailsDrawer } from "../details/DetailsDrawer";
import { useMay } from "../people/roles";
import { Awaiting, Notice } from "../shell/Notice";
import { Columns } from "./Columns";
import { JoinDialog } from "./JoinDialog";
import { firstToReview, participantOf, queueOf } from "./queue";
import { QueueFilters } from "./QueueFilters";
import { changeQueueView, useQueueView } from "./queueView";
import { RecordingRow } from "./RecordingRow";
import { useLiveRecordings, useRecordings } from "./recordings";
import { ReviewSettings } from "./settings/ReviewSettings";

const PAGE_SIZE = 50;

export function RecordingsTable({ study }: { study: Study }) {
  const studyId = study.id;
  const recordings = useRecordings(studyId);
  const connected = useLiveRecordings(studyId);
  const reviews = useMay(studyId, "review");
  const uploads = useMay(studyId, "upload");
  const me = useSession().data?.name;
  const view = useQueueView(studyId);
  const [selectedIds, setSelectedIds] = useState<string[]>([]);
  const [detailedId, setDetailedId] = useState<string>();
  const [joining, joinDialog] = useDisclosure();
  const toggle = useCallback((id: string) => {
    setSelectedIds((ids) => (ids.includes(id) ? ids.filter((one) => one !== id) : [...ids, id]));
  }, []);

  const all = useMemo(() => recordings.data ?? [], [recordings.data]);
  const members = useMemo(() => queueOf(all, view), [all, view]);
  const selected = all.filter(({ id, retired }) => !retired && selectedIds.includes(id));
  const detailed = all.find(({ id }) => id === detailedId);
  const pages = Math.max(1, Math.ceil(members.length / PAGE_SIZE));
  const page = Math.min(view.page, pages);
  const rows = members.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE);
  const participants = rows.map(participantOf);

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
        {study.role === "coordinator" && <ReviewSettings study={study} />}
        {reviews && all.length > 0 && <StartReviewing queue={members} />}
      </Group>
      {all.length > 0 && <QueueFilters studyId={studyId} all={all} />}
      {members.length > 0 ? (
        <Columns studyId={studyId}>
          {rows.map((one, index) => (
            <RecordingRow
              key={one.id}
              recording={one}
              continues={participants[index] === participants[index - 1]}
              selected={selected.includes(one)}
              mayReview={reviews}
              me={me}
              onSelect={uploads ? toggle : undefined}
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
              text={
                uploads
                  ? "Add EEG files above. Each is cleaned as soon as it has arrived, and appears here for review."
                  : "They appear here as the sites upload them."
              }
            />
          ) : (
            <Notice text="No recording passes these filters." />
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
            onChange={(next) => changeQueueView(studyId, { page: next })}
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

function StartReviewing({ queue }: { queue: Recording[] }) {
  const first = firstToReview(queue, useSession().data?.name);
  if (!first) {
    return (
      <Button size="xs" disabled>
        Nothing here to review
      </Button>
    );
  }
  return (
    <Button
      component={Link}
      to={`/recordings/${first.id}`}
      size="xs"
      title={`Opens ${first.code}. Signing it opens the next in this list.`}
      leftSection={<Play size={13} />}
    >
      Start reviewing
    </Button>
  );
}

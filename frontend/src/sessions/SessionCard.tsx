import { Button, Grid, Group, Paper, Progress, Stack, Text, Title } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { ChevronDown, ChevronRight, Play } from "lucide-react";
import { useState } from "react";
import { Link } from "react-router";

import { api, body } from "../api/client";
import type { ReviewSession } from "../api/types";
import { plural } from "../format";
import { useMay } from "../people/roles";
import { Confirmed } from "../shell/Confirmed";
import { Awaiting } from "../shell/Notice";
import { refreshStudy } from "../studies/queries";
import { useRecordings } from "../study/recordings";
import { AddRecordingsDialog } from "./AddRecordingsDialog";
import { AgreementTable } from "./AgreementTable";
import { SessionDialog } from "./SessionDialog";
import { SessionRecordings } from "./SessionRecordings";

interface Props {
  studyId: string;
  session: ReviewSession;
}

export function SessionCard({ studyId, session }: Props) {
  const { id, name, per_recording: perRecording, n_recordings: total, adjudicator } = session;
  const coordinates = useMay(studyId, "coordinate");
  const [dialog, setDialog] = useState<"edit" | "add">();
  const [listed, list] = useDisclosure();
  const close = () => setDialog(undefined);
  const all = useRecordings(studyId);
  const recordings = (all.data ?? []).filter(
    ({ retired, review }) => !retired && review?.assignment?.session_id === id,
  );
  const mine = recordings.filter(({ review }) => review?.assignment?.duty);
  const end = async () => {
    const params = { path: { session_id: id } };
    await body(api.DELETE("/api/v1/review-sessions/{session_id}", { params }));
    await refreshStudy(studyId);
  };
  return (
    <Paper component="section" aria-label={name} withBorder p="md">
      <Group gap="xs" wrap="nowrap" mb="sm">
        <Title order={2} miw={0}>
          {name}
        </Title>
        <Text size="sm" c="dimmed" me="auto">
          {perRecording === 2
            ? `Two blind reviews of each recording, adjudicated by ${adjudicator ?? "a coordinator"}`
            : "One review of each recording"}
        </Text>
        {coordinates && (
          <>
            <Button
              size="compact-xs"
              variant="default"
              flex="none"
              onClick={() => setDialog("add")}
            >
              Add recordings
            </Button>
            <Button
              size="compact-xs"
              variant="default"
              flex="none"
              onClick={() => setDialog("edit")}
            >
              Change
            </Button>
            <Confirmed action="End" title={`End ${name}?`} act={end}>
              Its unfinished recordings leave the session, and are no longer blind. Where one of two
              has signed, that review becomes final. No review is lost, and the finished recordings
              keep their agreement.
            </Confirmed>
          </>
        )}
        {mine[0] && (
          <Button
            component={Link}
            to={`/recordings/${mine[0].id}`}
            size="xs"
            flex="none"
            leftSection={<Play size={13} />}
          >
            {mine.length} for you
          </Button>
        )}
      </Group>
      <Grid gap="xl">
        <Grid.Col span={{ base: 12, md: 4 }}>
          <Stack gap="xs" role="group" aria-label="Progress">
            <Bar label="Final" done={session.n_final} total={total} colour="violet">
              {session.n_to_adjudicate > 0 && `${session.n_to_adjudicate} to adjudicate`}
            </Bar>
            {session.reviewers.map(({ user_id: key, name, signed, assigned, may_review: may }) => (
              <Bar key={key} label={`Signed by ${name}`} done={signed} total={assigned}>
                {!may && signed < assigned && "can no longer review"}
              </Bar>
            ))}
          </Stack>
        </Grid.Col>
        <Grid.Col span={{ base: 12, md: 8 }}>
          <AgreementTable studyId={studyId} session={session} />
        </Grid.Col>
      </Grid>
      <Button
        mt="sm"
        size="compact-xs"
        variant="subtle"
        aria-expanded={listed}
        leftSection={listed ? <ChevronDown size={13} /> : <ChevronRight size={13} />}
        onClick={list.toggle}
      >
        {plural(total, "recording")}
        {all.data &&
          total > recordings.length &&
          `, of which ${total - recordings.length} not yet cleaned`}
      </Button>
      {listed && !all.data && <Awaiting query={all} what="the recordings" />}
      {listed && all.data && <SessionRecordings studyId={studyId} recordings={recordings} />}
      {dialog === "edit" && <SessionDialog studyId={studyId} session={session} onClose={close} />}
      {dialog === "add" && (
        <AddRecordingsDialog studyId={studyId} session={session} onClose={close} />
      )}
    </Paper>
  );
}

interface BarProps {
  label: string;
  done: number;
  total: number;
  colour?: string;
  /** What needs attention. */
  children: string | false;
}

function Bar({ label, done, total, colour, children }: BarProps) {
  return (
    <div>
      <Group gap="xs" fz="sm" wrap="nowrap">
        <Text inherit truncate me="auto">
          {label}
        </Text>
        {children && (
          <Text inherit c="orange" flex="none">
            {children} ·
          </Text>
        )}
        <Text inherit flex="none">
          {done} of {total}
        </Text>
      </Group>
      <Progress aria-label={label} size="sm" color={colour} value={total && (100 * done) / total} />
    </div>
  );
}

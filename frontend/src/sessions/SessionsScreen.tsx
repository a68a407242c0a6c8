import { Button, Group, Paper, Title } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { Plus } from "lucide-react";
import { useParams } from "react-router";

import { useMay } from "../people/roles";
import { Awaiting, Notice } from "../shell/Notice";
import { Page } from "../shell/Page";
import { useStudy } from "../studies/queries";
import { useLiveRecordings } from "../study/recordings";
import { Overrulings } from "./Overrulings";
import { useReviewSessions } from "./queries";
import { SessionCard } from "./SessionCard";
import { SessionDialog } from "./SessionDialog";

export function SessionsScreen() {
  const { studyId = "" } = useParams();
  const sessions = useReviewSessions(studyId);
  const coordinates = useMay(studyId, "coordinate");
  const [making, dialog] = useDisclosure();
  useLiveRecordings(studyId);
  return (
    <Page title="Review sessions" study={useStudy(studyId).data}>
      <Group justify="space-between">
        <Title order={1}>Review sessions</Title>
        {coordinates && (
          <Button leftSection={<Plus size={16} />} onClick={dialog.open}>
            New session
          </Button>
        )}
      </Group>
      {!sessions.data ? (
        <Awaiting query={sessions} what="the sessions" />
      ) : sessions.data.length === 0 ? (
        <Paper withBorder py="xl">
          <Notice
            title="No sessions yet"
            text="In a session, the coordinator deals recordings to reviewers. With two for each, they review blind, and their agreement is shown here. Outside a session, any reviewer takes any recording."
          />
        </Paper>
      ) : (
        sessions.data.map((one) => <SessionCard key={one.id} studyId={studyId} session={one} />)
      )}
      {coordinates && <Overrulings studyId={studyId} />}
      {making && <SessionDialog studyId={studyId} onClose={dialog.close} />}
    </Page>
  );
}

import { Alert, Anchor, Button, Drawer, Group, Stack, Text, Title } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Archive, ArchiveRestore } from "lucide-react";
import type { ReactNode } from "react";
import { Link, useNavigate } from "react-router";

import type { Recording } from "../api/types";
import { FeedbackView } from "../feedback/FeedbackView";
import { useMay } from "../people/roles";
import { ErrorMessage } from "../shell/Notice";
import { useRecordingAction } from "../study/recordings";
import { Remedies } from "../study/Remedies";
import { isStuck, Status } from "../study/status";
import { tuningLink } from "../tuning/links";
import { FilePickers } from "../uploads/FilePickers";
import type { PickedFiles } from "../uploads/pickedFiles";
import { startTransfer } from "../uploads/transfers";
import { CorrectionForm } from "./CorrectionForm";
import { IntakeFacts } from "./IntakeFacts";
import { Origin } from "./Origin";
import { Rereading } from "./Rereading";
import { RunList } from "./RunList";
import { TrialTable } from "./TrialTable";
import { Withdrawal } from "./Withdrawal";

interface Props {
  recording: Recording;
  onClose: () => void;
}

export function DetailsDrawer({ recording, onClose }: Props) {
  const { code, status, message, retired } = recording;
  const coordinates = useMay(recording.study_id, "coordinate");
  const uploads = useMay(recording.study_id, "upload");
  return (
    <Drawer
      opened
      onClose={onClose}
      position="right"
      size={620}
      overlayProps={{ backgroundOpacity: 0.25 }}
      closeButtonProps={{ "aria-label": "Close" }}
      title={
        <Group fw={600} fz="md">
          {code}
          <Status recording={recording} />
        </Group>
      }
    >
      <Stack gap="sm">
        <Origin recording={recording} />
        {isStuck(recording) && (
          <Alert color={status === "failed" ? "red" : "orange"} p="xs">
            <Group wrap="nowrap" justify="space-between">
              {message}
              <Remedies recording={recording} size="xs" />
            </Group>
          </Alert>
        )}
        {uploads && status === "ready" && (
          <Section title="Feedback for the site">
            <FeedbackView recording={recording} size={230} />
          </Section>
        )}
        <Section title="Runs">
          <RunList key={recording.run_id} recording={recording} />
          {coordinates && !retired && status !== "needs_input" && (
            <Anchor
              component={Link}
              to={tuningLink(recording.study_id, { recording: recording.id })}
              size="sm"
            >
              Tune or rank recipes on this recording
            </Anchor>
          )}
        </Section>
        <Section title="What was found">
          <IntakeFacts recording={recording} />
          {uploads && status === "ready" && !retired && <Rereading recording={recording} />}
        </Section>
        {uploads && !retired && (
          <>
            <Section title="About this recording">
              <CorrectionForm recording={recording} />
            </Section>
            <Section title="Trial table">
              <TrialTable recording={recording} />
            </Section>
          </>
        )}
        {uploads && (
          <Section title={retired ? "Retired" : "A wrong upload?"}>
            {!retired && <Replacement recording={recording} onClose={onClose} />}
            <Retirement recording={recording} />
          </Section>
        )}
        {uploads && (
          <Section title="Consent withdrawn?">
            {coordinates ? (
              <Withdrawal recording={recording} />
            ) : (
              <Text size="xs" c="dimmed">
                Ask the coordinator to withdraw {recording.participant_code ?? code}, which deletes
                the participant’s files and recordings.
              </Text>
            )}
          </Section>
        )}
      </Stack>
    </Drawer>
  );
}

function Section({ title, children }: { title: string; children: ReactNode }) {
  return (
    <Stack
      component="section"
      aria-label={title}
      gap={6}
      pt="sm"
      style={{ borderTop: "1px solid var(--eegret-rule)" }}
    >
      <Title order={3} size="sm">
        {title}
      </Title>
      {children}
    </Stack>
  );
}

function Replacement({ recording, onClose }: Props) {
  const navigate = useNavigate();
  const { id, study_id: studyId, site } = recording;
  const replace = useMutation({
    mutationFn: (files: Promise<PickedFiles>) => files,
    onSuccess: (files) => {
      startTransfer({ studyId, site, replaces: id }, files);
      onClose();
      // The upload shows there.
      void navigate(`/studies/${studyId}`);
    },
  });
  return (
    <>
      <Group gap="xs" wrap="nowrap">
        <Text size="xs" c="dimmed" flex={1}>
          A replacement retires every recording of this file, and keeps participant, session and
          note.
        </Text>
        <FilePickers
          labels={{ files: "Replace with files", folder: "With a folder" }}
          onPick={replace.mutate}
        />
      </Group>
      <ErrorMessage error={replace.error} />
    </>
  );
}

function Retirement({ recording }: { recording: Recording }) {
  const { retired } = recording;
  const act = useRecordingAction(recording, retired ? "restore" : "retire");
  return (
    <>
      <Group gap="xs" wrap="nowrap">
        <Text size="xs" c="dimmed" flex={1}>
          A retired recording leaves the study’s lists and counts. Nothing is deleted.
        </Text>
        <Button
          size="xs"
          variant="default"
          leftSection={retired ? <ArchiveRestore size={14} /> : <Archive size={14} />}
          loading={act.isPending}
          onClick={() => act.mutate()}
        >
          {retired ? "Restore" : "Retire"}
        </Button>
      </Group>
      <ErrorMessage error={act.error} />
    </>
  );
}

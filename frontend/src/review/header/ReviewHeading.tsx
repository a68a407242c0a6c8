import { ActionIcon, Group, Loader, Text } from "@mantine/core";
import { ChevronLeft, ChevronRight, CircleAlert, CloudCheck } from "lucide-react";
import { useNavigate } from "react-router";

import type { Recording } from "../../api/types";
import { RatingBadge } from "../../shell/RatingBadge";
import { useRecordings } from "../../study/recordings";
import { useSaving } from "../overrides/queue";
import type { ShownRun } from "../runs";
import { Details } from "./Details";
import { Downloads } from "./Downloads";
import { Help } from "./Help";
import { RunMenu } from "./RunMenu";

const SAVING = {
  saved: { text: "Saved", colour: "dimmed", icon: <CloudCheck size={15} /> },
  saving: { text: "Saving…", colour: "dimmed", icon: <Loader size={13} /> },
  failed: { text: "Not saved", colour: "red", icon: <CircleAlert size={15} /> },
};

export function ReviewHeading({ recording, shown }: { recording: Recording; shown: ShownRun }) {
  const { code, task, site, participant, session, file } = recording;
  const { runId: reviewedRun, run } = shown;
  const facts = [task, site, participant, session, file].filter(Boolean).join(" · ");
  return (
    <>
      <ChevronRight size={14} />
      <Text component="h1" size="sm" fw={650}>
        {code}
      </Text>
      <Text size="sm" c="dimmed" truncate title={facts}>
        {facts}
      </Text>
      <Position recording={recording} />
      {run && (
        <Group gap={6} wrap="nowrap" c="dimmed" title="The machine’s rating, before any override">
          Machine: <RatingBadge rating={run.rating} />
        </Group>
      )}
      <Group gap="xs" wrap="nowrap" ml="auto">
        {reviewedRun && <SaveStatus runId={reviewedRun} />}
        <RunMenu recordingId={recording.id} shown={shown} />
        <Details recording={recording} />
        {reviewedRun && (
          <>
            <Downloads runId={reviewedRun} recording={recording} />
            <Help />
          </>
        )}
      </Group>
    </>
  );
}

function Position({ recording }: { recording: Recording }) {
  const navigate = useNavigate();
  const all = useRecordings(recording.study_id).data?.filter(({ retired }) => !retired) ?? [];
  const index = all.findIndex(({ id }) => id === recording.id);
  if (index < 0) return null;
  const step = (to: Recording | undefined, label: string, Icon: typeof ChevronLeft) => (
    <ActionIcon
      variant="default"
      size="sm"
      aria-label={label}
      title={label}
      disabled={!to}
      onClick={() => to && void navigate(`/recordings/${to.id}`)}
    >
      <Icon size={14} />
    </ActionIcon>
  );
  return (
    <Group gap={6} wrap="nowrap" mx="xs">
      {step(all[index - 1], "Previous recording", ChevronLeft)}
      {index + 1} of {all.length}
      {step(all[index + 1], "Next recording", ChevronRight)}
    </Group>
  );
}

function SaveStatus({ runId }: { runId: string }) {
  const { text, colour, icon } = SAVING[useSaving(runId)];
  return (
    <Group role="status" aria-label="Overrides" gap={6} wrap="nowrap" c={colour} mr="xs">
      {icon}
      {text}
    </Group>
  );
}

import { ActionIcon, Group, Text } from "@mantine/core";
import { ChevronRight, CircleAlert, CloudCheck, CloudUpload } from "lucide-react";
import { useNavigate } from "react-router";

import type { Recording } from "../../api/types";
import { RatingBadge } from "../../shell/RatingBadge";
import { useQueuePlace } from "../../study/queue";
import { useToCheck } from "../lists/checklist";
import { useSaving } from "../overrides/queue";
import { type ShownRun, useMayChange } from "../runs";
import { useStanding } from "../standing";
import { Details } from "./Details";
import { Downloads } from "./Downloads";
import { Help } from "./Help";
import { RunMenu } from "./RunMenu";

const SAVING = {
  saved: { text: "Saved", colour: "dimmed", icon: <CloudCheck size={15} /> },
  saving: { text: "Saving…", colour: "dimmed", icon: <CloudUpload size={15} /> },
  failed: { text: "Not saved", colour: "red", icon: <CircleAlert size={15} /> },
};

export function ReviewHeading({ recording, shown }: { recording: Recording; shown: ShownRun }) {
  const { code, task, site, participant, session, file } = recording;
  const { runId: reviewedRun, run } = shown;
  const reviews = useMayChange(recording, shown);
  const facts = [task, site, participant ?? recording.participant_code, session, file]
    .filter(Boolean)
    .join(" · ");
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
        <Group
          flex="none"
          gap={6}
          wrap="nowrap"
          c="dimmed"
          title="The machine’s rating, before any override"
        >
          Machine: <RatingBadge rating={run.rating} />
        </Group>
      )}
      {reviewedRun && <LeftToCheck runId={reviewedRun} />}
      <Group flex="none" gap="xs" wrap="nowrap" ml="auto">
        {reviewedRun && reviews && <SaveStatus runId={reviewedRun} />}
        <RunMenu recordingId={recording.id} shown={shown} />
        <Details recording={recording} />
        {reviewedRun && (
          <>
            <Downloads runId={reviewedRun} recording={recording} />
            <Help mayChange={reviews} />
          </>
        )}
      </Group>
    </>
  );
}

function Position({ recording }: { recording: Recording }) {
  const { position, total, next } = useQueuePlace(recording);
  const navigate = useNavigate();
  if (!position) return null;
  return (
    <Group flex="none" gap={6} wrap="nowrap" mx={4}>
      {position} of {total}
      <ActionIcon
        variant="default"
        size="sm"
        aria-label="Next recording"
        title="The next recording to review, without signing (G)"
        disabled={!next}
        onClick={() => next && void navigate(`/recordings/${next.id}`)}
      >
        <ChevronRight size={14} />
      </ActionIcon>
    </Group>
  );
}

function LeftToCheck({ runId }: { runId: string }) {
  const { left } = useToCheck(runId);
  const signer = useStanding(runId)?.signature?.by;
  if (left === undefined) return null;
  return (
    <Text
      inherit
      truncate
      flex="none"
      maw={170}
      mx={4}
      c={signer ? "var(--eegret-person)" : "dimmed"}
    >
      {signer ? `signed by ${signer}` : left > 0 ? `${left} left to check` : "nothing to check"}
    </Text>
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

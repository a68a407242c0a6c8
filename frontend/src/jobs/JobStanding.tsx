import { Alert, Group, Progress, Stack, Text } from "@mantine/core";
import { Ban, CircleAlert } from "lucide-react";

import type { Release, Results, Tuning } from "../api/types";
import { useMay } from "../people/roles";
import { refreshStudy } from "../studies/queries";
import { isUnderWay } from "./status";
import { JobButton } from "./SteerButton";

interface Props {
  studyId: string;
  job: Release | Results | Tuning;
  /** As it follows "Cancel" or "Retry". */
  what: string;
  /** What to say while it is under way, once it has failed, and once it is cancelled. */
  words: { busy: string; failed: string; cancelled: string };
}

/** A job that has no result yet: how far it is or why it ended, and a coordinator's remedy. */
export function JobStanding({ studyId, job, what, words }: Props) {
  const { status, stage, progress, job_id: jobId } = job;
  const coordinates = useMay(studyId, "coordinate");
  const button = (action: "cancel" | "retry") =>
    coordinates &&
    jobId && <JobButton {...{ jobId, action, what }} refresh={() => refreshStudy(studyId)} />;

  if (isUnderWay(job)) {
    return (
      <Group wrap="nowrap">
        <Stack gap={4} flex={1}>
          <Text size="sm">
            <b>{words.busy}.</b>{" "}
            {status === "queued" ? "Waiting for a worker" : (stage ?? "Starting")}…
          </Text>
          <Progress aria-label={words.busy} size="sm" value={100 * (progress ?? 0)} />
        </Stack>
        {button("cancel")}
      </Group>
    );
  }
  if (status !== "failed" && status !== "cancelled") return null;
  const failed = status === "failed";
  return (
    <Alert
      color={failed ? "red" : "gray"}
      p="xs"
      icon={failed ? <CircleAlert size={16} /> : <Ban size={16} />}
    >
      <Group wrap="nowrap">
        <Text size="sm" flex={1}>
          <b>{words[status]}.</b> {failed && job.message}
        </Text>
        {button("retry")}
      </Group>
    </Alert>
  );
}

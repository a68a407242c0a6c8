import { Group, Loader, Progress, Text } from "@mantine/core";
import {
  Archive,
  CircleDashed,
  CircleHelp,
  CircleX,
  Clock,
  Cpu,
  History,
  PencilLine,
  Scale,
  Signature,
} from "lucide-react";

import type { Assignment, Recording } from "../api/types";

const PERSON = "var(--eegret-person)";

/** In the order of the work, with what most needs a person first. */
const STATUSES = {
  failed: { label: "Failed", colour: "red", icon: <CircleX size={14} /> },
  needs_input: { label: "Needs input", colour: "orange", icon: <CircleHelp size={14} /> },
  changed: { label: "Changed since signed", colour: "orange", icon: <History size={14} /> },
  to_adjudicate: { label: "To adjudicate", colour: "orange", icon: <Scale size={14} /> },
  in_review: { label: "In review", colour: "egret", icon: <PencilLine size={14} /> },
  to_review: { label: "Ready to review", colour: "egret", icon: <CircleDashed size={14} /> },
  running: { label: "Cleaning", colour: "egret", icon: <Loader size={14} /> },
  queued: { label: "Queued", colour: "dimmed", icon: <Clock size={14} /> },
  accepted: { label: "Accepted by machine", colour: "dimmed", icon: <Cpu size={14} /> },
  signed: { label: "Signed", colour: PERSON, icon: <Signature size={14} /> },
  retired: { label: "Retired", colour: "dimmed", icon: <Archive size={14} /> },
};
const RANKED = Object.keys(STATUSES);

/** Why a recording is put before a person, unless all are. */
const REASONS = {
  everything: null,
  rating: "Not rated good",
  time_kept: "Little time kept",
  audit: "Drawn for the audit",
  limits: "Outside its method’s limits",
};

export const OUTDATED =
  "Its task or its site’s profile has changed since it was cleaned. To apply that, choose “Clean again” in its details.";

function stateOf({ retired, status, review }: Recording): keyof typeof STATUSES {
  if (retired) return "retired";
  return status === "ready" ? (review?.state ?? "to_review") : status;
}

export function statusOf(recording: Recording) {
  return STATUSES[stateOf(recording)];
}

export function statusRank(recording: Recording): number {
  return RANKED.indexOf(stateOf(recording));
}

/** A recording in a session waits only for those to whom it is assigned. */
export function awaitsReview(recording: Recording): boolean {
  const assignment = recording.review?.assignment;
  if (assignment) return !recording.retired && assignment.duty !== null;
  return ["to_review", "in_review", "changed"].includes(stateOf(recording));
}

export function isStuck({ retired, status }: Recording): boolean {
  return !retired && (status === "failed" || status === "needs_input");
}

function progressOf({ reviewers, signed, agree, adjudicator }: Assignment): string {
  if (adjudicator) return `${adjudicator} has begun`;
  if (agree === false) return `${reviewers.join(" and ")} differ`;
  return `awaits ${reviewers.filter((name) => !signed.includes(name)).join(" and ")}`;
}

export function Status({ recording }: { recording: Recording }) {
  const { label, colour, icon } = statusOf(recording);
  const { verdict, by, reason, assignment } = (!recording.retired && recording.review) || {};
  const who = by && (verdict ? `as ${verdict}, by ${by}` : `by ${by}`);
  const detail = who ?? (assignment ? progressOf(assignment) : reason && REASONS[reason]);
  return (
    <div>
      <Group gap={6} c={colour} wrap="nowrap" fw={500} fz="sm">
        {icon}
        {label}
      </Group>
      {detail && (
        <Text size="xs" c="dimmed" pl={20} truncate title={detail}>
          {detail}
        </Text>
      )}
    </div>
  );
}

export function RunProgress({
  recording,
}: {
  recording: Partial<Pick<Recording, "progress" | "stage">>;
}) {
  return (
    <Group gap="sm" wrap="nowrap">
      <Progress
        aria-label="Cleaned"
        w={120}
        flex="none"
        size="sm"
        value={100 * (recording.progress ?? 0)}
      />
      <Text size="xs" c="dimmed" truncate>
        {recording.stage}
      </Text>
    </Group>
  );
}

/** A signed recording opens at its final review, unless that is the person's own to go on with. */
export function recordingLink(recording: Recording, me?: string): string {
  const { id, review } = recording;
  const isSettled = review?.state === "signed" && review.by !== me && !awaitsReview(recording);
  return `/recordings/${id}${isSettled ? `?run=${review.final_id}` : ""}`;
}

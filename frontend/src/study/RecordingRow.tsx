import { Anchor, Button, Checkbox, Group, Table, Text } from "@mantine/core";
import { StickyNote } from "lucide-react";
import { memo } from "react";
import { Link } from "react-router";

import type { Recording } from "../api/types";
import { plural } from "../format";
import { isUnderWay } from "../jobs/status";
import { questionOf } from "../questions/questions";
import { RatingBadge } from "../shell/RatingBadge";
import { CancelCleaning } from "./CancelCleaning";
import { Remedies } from "./Remedies";
import { isStuck, OUTDATED, recordingLink, RunProgress, Status, statusOf } from "./status";
import classes from "./study.module.css";

interface Props {
  recording: Recording;
  /** Whether the row above is the same participant's. */
  continues: boolean;
  selected: boolean;
  mayReview: boolean;
  /** The name of whoever is signed in. */
  me?: string;
  onSelect?: (id: string) => void;
  onDetails: (id: string) => void;
}

/** A group of rows: the recording, and below it any message too long for a cell. */
export const RecordingRow = memo(function RecordingRow(props: Props) {
  const { recording, continues, selected, onSelect, onDetails } = props;
  const verb = props.mayReview ? "Review" : "Open";
  const address = recordingLink(recording, props.me);
  const { id, code, site, file, session, task, status, retired, message } = recording;
  const remarks = [
    (status === "ready" || status === "failed") && message,
    recording.deviations.map((deviation) => deviation.message).join(" "),
    status === "ready" && recording.outdated && OUTDATED,
    isStuck(recording) && recording.run_id && "Its earlier run is still there, under Details.",
  ].filter(Boolean);
  return (
    <Table.Tbody
      className={classes.recording}
      data-selected={selected || undefined}
      data-continues={continues || undefined}
    >
      <Table.Tr>
        <Table.Td pl="md">
          {!retired && onSelect && (
            <Checkbox
              size="xs"
              aria-label={`Select ${code}`}
              checked={selected}
              onChange={() => onSelect(id)}
            />
          )}
        </Table.Td>
        <Table.Td>
          <Anchor component={Link} to={address} size="sm" fw={600}>
            {code}
          </Anchor>
        </Table.Td>
        <FileCell recording={recording} />
        <Table.Td>{site ?? "–"}</Table.Td>
        <ParticipantCell recording={recording} />
        {file !== null && <Table.Td>{session ?? "–"}</Table.Td>}
        <Table.Td>{task}</Table.Td>
        <Table.Td>
          <Status recording={recording} />
        </Table.Td>
        {status === "ready" ? (
          <Result recording={recording} />
        ) : (
          <Table.Td colSpan={5}>{!retired && <Standing recording={recording} />}</Table.Td>
        )}
        <Table.Td pr="md">
          <Group gap={6} justify="flex-end" wrap="nowrap">
            {status === "ready" && !retired && (
              <Button
                component={Link}
                to={address}
                aria-label={`${verb} ${code}`}
                size="compact-xs"
                variant="light"
              >
                {verb}
              </Button>
            )}
            {isUnderWay(recording) && !retired && <CancelCleaning recording={recording} />}
            {isStuck(recording) && <Remedies recording={recording} />}
            <Button
              size="compact-xs"
              variant="default"
              flex="none"
              aria-label={`Details of ${code}`}
              onClick={() => onDetails(id)}
            >
              Details
            </Button>
          </Group>
        </Table.Td>
      </Table.Tr>
      {!retired && remarks.length > 0 && (
        <Table.Tr>
          <Table.Td colSpan={2} />
          <Table.Td
            colSpan={file === null ? 11 : 12}
            pt={0}
            fz="xs"
            c={status === "ready" ? "orange" : statusOf(recording).colour}
          >
            {remarks.map((remark, index) => (
              <div key={index}>{remark}</div>
            ))}
          </Table.Td>
        </Table.Tr>
      )}
    </Table.Tbody>
  );
});

function FileCell({ recording: { file, files, note } }: { recording: Recording }) {
  const cut = (file?.lastIndexOf("/") ?? 0) + 1;
  return (
    <Table.Td>
      <span className={classes.folder}>{file?.slice(0, cut)}</span>
      <wbr />
      {file?.slice(cut)}
      {files.length > 1 && (
        <Text size="xs" c="dimmed" title={files.join("\n")}>
          joined with {plural(files.length - 1, "more file")}
        </Text>
      )}
      {note && (
        <Group gap={4} c="dimmed" wrap="nowrap" title={note}>
          <StickyNote size={12} />
          <Text size="xs" truncate>
            {note}
          </Text>
        </Group>
      )}
    </Table.Td>
  );
}

function ParticipantCell({ recording }: { recording: Recording }) {
  const { participant, participant_code: code } = recording;
  return (
    <Table.Td>
      <div>{participant ?? code ?? "–"}</div>
      {participant && (
        <Text size="xs" c="dimmed" title="The code that reviewers and viewers see">
          {code}
        </Text>
      )}
    </Table.Td>
  );
}

function Standing({ recording }: { recording: Recording }) {
  const { status, message } = recording;
  if (status === "running") return <RunProgress recording={recording} />;
  if (status === "needs_input") return questionOf(recording).title;
  if (status !== "queued") return null;
  return (
    <Text size="xs" c="dimmed">
      {message ?? "Waiting for a worker"}
    </Text>
  );
}

function Result({
  recording: { rating, close_calls: closeCalls, counts },
}: {
  recording: Recording;
}) {
  return (
    <>
      <Table.Td>{rating && <RatingBadge rating={rating} />}</Table.Td>
      <Table.Td ta="right">{closeCalls}</Table.Td>
      <Table.Td ta="right">{counts && `${counts.channels.kept}/${counts.channels.total}`}</Table.Td>
      <Table.Td ta="right">{counts && `${counts.epochs.kept}/${counts.epochs.total}`}</Table.Td>
      <Table.Td ta="right">
        {counts && `${counts.components.total - counts.components.kept}/${counts.components.total}`}
      </Table.Td>
    </>
  );
}

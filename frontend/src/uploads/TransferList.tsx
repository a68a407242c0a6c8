import { Button, CloseButton, Group, Paper, Progress, Stack, Text } from "@mantine/core";
import { CircleAlert, CircleCheck, CirclePause, CopyCheck, Upload, WifiOff } from "lucide-react";

import type { Batch } from "../api/types";
import { formatBytes, plural } from "../format";
import { useStore } from "../store";
import {
  dismissTransfer,
  pauseTransfer,
  startTransfer,
  type Transfer,
  transfers,
} from "./transfers";
import classes from "./uploads.module.css";

export function TransferList({ studyId }: { studyId: string }) {
  return useStore(transfers)
    .filter((transfer) => transfer.destination.studyId === studyId)
    .map((transfer) => <TransferCard key={transfer.fingerprint} transfer={transfer} />);
}

function headline({ status, activity, batch, files, nSent }: Transfer) {
  const sent = plural(nSent ?? files.size, "file");
  if (status === "sending") {
    if (activity === "waiting")
      return { Icon: WifiOff, colour: "orange", text: "Waiting for the server" };
    const verb = activity === "checking" ? "Checking" : "Uploading";
    return { Icon: Upload, colour: "egret", text: `${verb} ${sent}` };
  }
  if (status === "paused")
    return { Icon: CirclePause, colour: "dimmed", text: `Upload of ${sent} paused` };
  if (status === "failed")
    return { Icon: CircleAlert, colour: "red", text: `Upload of ${sent} stopped` };
  if (!batch?.recordings.length) {
    return batch?.duplicates.length
      ? { Icon: CopyCheck, colour: "egret", text: "Nothing new" }
      : { Icon: CircleAlert, colour: "orange", text: "No recording was added" };
  }
  return {
    Icon: CircleCheck,
    colour: "teal",
    text: `Uploaded ${sent}: ${plural(batch.recordings.length, "recording")}`,
  };
}

function TransferCard({ transfer }: { transfer: Transfer }) {
  const { status, batch, files, doneBytes, totalBytes, destination } = transfer;
  const { Icon, colour, text } = headline(transfer);
  const dismiss = () => void dismissTransfer(transfer);
  return (
    <Paper component="section" aria-label="Upload" withBorder px="md" py="xs">
      <Stack gap={6}>
        <Group gap="xs" wrap="nowrap">
          <Group gap="xs" wrap="nowrap" flex="none" c={colour} fw={600} role="status">
            <Icon size={16} />
            {text}
          </Group>
          <Text size="xs" c="dimmed" flex={1} truncate>
            {destination.replaces && "As a replacement. "}
            {destination.site && `For ${destination.site}. `}
            {status !== "done" &&
              transfer.currentPath &&
              `${formatBytes(doneBytes)} of ${formatBytes(totalBytes)} · ${transfer.currentPath}`}
          </Text>
          {status === "sending" && (
            <Button size="compact-xs" variant="default" onClick={() => pauseTransfer(transfer)}>
              Pause
            </Button>
          )}
          {(status === "paused" || status === "failed") && (
            <>
              <Button size="compact-xs" onClick={() => startTransfer(destination, files)}>
                {status === "paused" ? "Resume" : "Retry"}
              </Button>
              <Button size="compact-xs" variant="default" onClick={dismiss}>
                Discard
              </Button>
            </>
          )}
          {status === "done" && <CloseButton size="sm" aria-label="Dismiss" onClick={dismiss} />}
        </Group>
        {status !== "done" && (
          <Progress
            aria-label="Uploaded"
            size="sm"
            color={colour}
            value={totalBytes && (100 * doneBytes) / totalBytes}
          />
        )}
        {status === "failed" && (
          <Text size="sm">{transfer.error} What has arrived is not sent again.</Text>
        )}
        {status === "sending" && transfer.activity === "waiting" && (
          <Text size="sm">
            The connection is lost, or the server is away. Keep this page open: the upload goes on
            by itself.
          </Text>
        )}
        {batch && <Remarks batch={batch} />}
      </Stack>
    </Paper>
  );
}

function Remarks({ batch: { ignored, duplicates } }: { batch: Batch }) {
  const refused = ignored.filter((file) => file.refused);
  const strays = ignored.filter((file) => !file.refused);
  const known = duplicates.map(({ path, message }) => ({ path, reason: message }));
  return (
    <>
      <FileList files={refused} title={`${plural(refused.length, "file")} refused`} refused />
      <FileList files={known} title={`${plural(known.length, "recording")} already here`} />
      <FileList files={strays} title={`${plural(strays.length, "file")} ignored`} />
    </>
  );
}

interface FileListProps {
  files: { path: string; reason: string }[];
  title: string;
  refused?: true;
}

/** A long list folds away. A file that was refused may be a recording, so it shows. */
function FileList({ files, title, refused }: FileListProps) {
  if (files.length === 0) return null;
  return (
    <details className={classes.ignored} data-refused={refused} open={refused ?? files.length <= 5}>
      <summary>{title}</summary>
      <ul>
        {files.map(({ path, reason }, index) => (
          <li key={index}>
            <b>{path}</b> {reason}
          </li>
        ))}
      </ul>
    </details>
  );
}

import { Button, CloseButton, Group, Paper, Progress, Stack, Text } from "@mantine/core";
import { CircleAlert, CircleCheck, CirclePause, Upload } from "lucide-react";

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

function headline({ status, batch, files }: Transfer) {
  const sent = plural(batch?.uploads.length ?? files.size, "file");
  if (status === "sending") return { Icon: Upload, colour: "egret", text: `Uploading ${sent}` };
  if (status === "paused")
    return { Icon: CirclePause, colour: "dimmed", text: `Upload of ${sent} paused` };
  if (status === "failed")
    return { Icon: CircleAlert, colour: "red", text: `Upload of ${sent} stopped` };
  if (!batch?.recordings.length)
    return { Icon: CircleAlert, colour: "orange", text: "No recording was added" };
  return {
    Icon: CircleCheck,
    colour: "teal",
    text: `Uploaded ${sent}: ${plural(batch.recordings.length, "recording")}`,
  };
}

function TransferCard({ transfer }: { transfer: Transfer }) {
  const { status, batch, files, sentBytes, destination } = transfer;
  const { Icon, colour, text } = headline(transfer);
  const totalBytes = (batch?.uploads ?? []).reduce(
    (sum, { path }) => sum + (files.get(path)?.size ?? 0),
    0,
  );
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
            {destination.site && `Site ${destination.site}. `}
            {status !== "done" &&
              transfer.currentPath &&
              `${formatBytes(sentBytes)} of ${formatBytes(totalBytes)} · ${transfer.currentPath}`}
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
            value={totalBytes && (100 * sentBytes) / totalBytes}
          />
        )}
        {status === "failed" && (
          <Text size="sm">{transfer.error} What has arrived is not sent again.</Text>
        )}
        {batch && (
          <>
            <LeftOut files={batch.ignored} refused />
            <LeftOut files={batch.ignored} refused={false} />
          </>
        )}
      </Stack>
    </Paper>
  );
}

/** Strays are expected and fold away. A file that was refused may be a recording, so it shows. */
function LeftOut({ files, refused }: { files: Batch["ignored"]; refused: boolean }) {
  const listed = files.filter((file) => file.refused === refused);
  if (listed.length === 0) return null;
  return (
    <details
      className={classes.ignored}
      data-refused={refused || undefined}
      open={refused || listed.length <= 5}
    >
      <summary>
        {plural(listed.length, "file")} {refused ? "refused" : "ignored"}
      </summary>
      <ul>
        {listed.map(({ path, reason }) => (
          <li key={path}>
            <b>{path}</b> {reason}
          </li>
        ))}
      </ul>
    </details>
  );
}

import { Button, Group, Paper, Stack, Text, TextInput, Title } from "@mantine/core";
import { useWindowEvent } from "@mantine/hooks";
import { useMutation } from "@tanstack/react-query";
import { Files, Folder, UploadCloud } from "lucide-react";
import { type ChangeEvent, useRef, useState } from "react";

import { ErrorMessage } from "../shell/Notice";
import { filesOf, type PickedFiles } from "./pickedFiles";
import { startTransfer } from "./transfers";
import classes from "./uploads.module.css";

const carriesFiles = (event: DragEvent) => event.dataTransfer?.types.includes("Files") ?? false;

export function DropArea({ studyId }: { studyId: string }) {
  const [site, setSite] = useState("");
  const [dragging, setDragging] = useState(false);
  const fileInput = useRef<HTMLInputElement>(null);
  const folderInput = useRef<HTMLInputElement>(null);
  // Takes a promise, because a drop's files can be read only while its event is being handled.
  const add = useMutation({
    mutationFn: (files: Promise<PickedFiles>) => files,
    onSuccess: (files) => startTransfer(studyId, site.trim(), files),
  });

  // The whole window takes the drop: after a near miss the browser would open the file instead.
  useWindowEvent("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    setDragging(true);
  });
  useWindowEvent("dragleave", (event) => {
    if (!event.relatedTarget) setDragging(false);
  });
  useWindowEvent("drop", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    setDragging(false);
    add.mutate(filesOf(event));
  });

  const pick = (event: ChangeEvent<HTMLInputElement>) => {
    add.mutate(filesOf(event.nativeEvent));
    event.target.value = "";
  };

  return (
    <Paper component="section" aria-label="Add recordings" withBorder p="md">
      <Group justify="space-between" mb="xs">
        <Title order={2}>Add recordings</Title>
        <TextInput
          size="xs"
          w={280}
          aria-label="Site"
          placeholder="Site of the files you add next (optional)"
          value={site}
          onChange={(event) => setSite(event.target.value)}
        />
      </Group>
      <Stack gap="xs">
        <div className={classes.target} data-dragging={dragging || undefined}>
          <UploadCloud size={28} strokeWidth={1.5} />
          <Stack gap={0} flex={1}>
            <Text size="sm" fw={600} c="black">
              {dragging ? "Release to upload" : "Drop files or a folder here"}
            </Text>
            <Text size="xs">
              EDF, BDF, FIF, BrainVision (.vhdr, .vmrk, .eeg) or EEGLAB (.set, .fdt)
            </Text>
          </Stack>
          <Button
            size="xs"
            variant="default"
            leftSection={<Files size={14} />}
            onClick={() => fileInput.current?.click()}
          >
            Choose files
          </Button>
          <Button
            size="xs"
            variant="default"
            leftSection={<Folder size={14} />}
            onClick={() => folderInput.current?.click()}
          >
            Choose a folder
          </Button>
        </div>
        <ErrorMessage error={add.error} />
      </Stack>
      <input
        ref={fileInput}
        type="file"
        multiple
        hidden
        aria-label="Files to upload"
        onChange={pick}
      />
      <input
        ref={folderInput}
        type="file"
        hidden
        aria-label="Folder to upload"
        onChange={pick}
        {...{ webkitdirectory: "" }}
      />
    </Paper>
  );
}

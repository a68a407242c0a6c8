import { Anchor, Autocomplete, Group, Paper, Stack, Text, Title } from "@mantine/core";
import { useDisclosure, useWindowEvent } from "@mantine/hooks";
import { useMutation } from "@tanstack/react-query";
import { UploadCloud } from "lucide-react";
import { useRef, useState } from "react";

import type { Study } from "../api/types";
import { ErrorMessage } from "../shell/Notice";
import { useSites } from "../sites/queries";
import { NamePatternDialog } from "../study/NamePatternDialog";
import { FilePickers } from "./FilePickers";
import { filesOf, type PickedFiles } from "./pickedFiles";
import { startTransfer } from "./transfers";
import classes from "./uploads.module.css";

const carriesFiles = (event: DragEvent) => event.dataTransfer?.types.includes("Files") ?? false;

/** A file that is dropped on a form, such as a table or a replacement, is no new recording. */
const isCovered = () => document.querySelector("[aria-modal=true]") !== null;

export function DropArea({ study }: { study: Study }) {
  const sites = useSites(study.id).data?.flatMap(({ name }) => name ?? []) ?? [];
  const [typed, setTyped] = useState(study.site ?? "");
  const [dragging, setDragging] = useState(false);
  const [editingPattern, patternDialog] = useDisclosure();
  const siteInput = useRef<HTMLInputElement>(null);
  const known = sites.find((name) => name.toLowerCase() === typed.trim().toLowerCase());
  const site = known ?? (typed.trim() || null);
  // Takes a promise, because a drop's files can be read only while its event is being handled.
  const add = useMutation({
    mutationFn: (files: Promise<PickedFiles>) => files,
    onSuccess: (files) => startTransfer({ studyId: study.id, site }, files),
  });

  // The whole window takes the drop: after a near miss the browser would open the file instead.
  useWindowEvent("dragover", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    if (!isCovered()) setDragging(true);
    else if (event.dataTransfer) event.dataTransfer.dropEffect = "none";
  });
  useWindowEvent("dragleave", (event) => {
    if (!event.relatedTarget) setDragging(false);
  });
  useWindowEvent("drop", (event) => {
    if (!carriesFiles(event)) return;
    event.preventDefault();
    setDragging(false);
    siteInput.current?.blur();
    if (!isCovered()) add.mutate(filesOf(event));
  });

  return (
    <Paper component="section" aria-label="Add recordings" withBorder p="md">
      <Stack gap="xs" h="100%">
        <Group justify="space-between" wrap="nowrap">
          <Title order={2}>Add recordings</Title>
          <Autocomplete
            size="xs"
            w={280}
            ref={siteInput}
            aria-label="Site of the files you add next"
            leftSection={<Text size="xs">Site</Text>}
            leftSectionWidth={38}
            leftSectionPointerEvents="none"
            placeholder={sites.length ? "Choose one, or name a new one" : "Optional: name one"}
            data={sites}
            readOnly={study.site !== null}
            filter={known ? ({ options }) => options : undefined}
            rightSection={site && !known && <Text size="xs">new site</Text>}
            rightSectionWidth={site && !known ? 64 : 8}
            value={typed}
            onChange={setTyped}
          />
        </Group>
        <div className={classes.target} data-dragging={dragging || undefined}>
          <Group gap="xs" wrap="nowrap">
            <UploadCloud size={22} strokeWidth={1.5} />
            <Text size="sm" fw={600} c="var(--eegret-ink)">
              {dragging ? "Release to upload" : "Drop files, folders or zips here"}
            </Text>
          </Group>
          <Text size="xs" ta="center" maw={360}>
            EDF, BDF, GDF, BrainVision, EEGLAB, FIF, EGI, Neuroscan, ANT, Curry, Nihon Kohden, XDF
            or BIDS
          </Text>
          <FilePickers
            labels={{ files: "Choose files", folder: "Choose a folder" }}
            onPick={add.mutate}
          />
        </div>
        <ErrorMessage error={add.error} />
        <Text size="xs" c="dimmed">
          Participant and session are read from {study.name_pattern ?? "BIDS names"}.{" "}
          {study.role === "coordinator" && (
            <Anchor component="button" inherit onClick={patternDialog.open}>
              {study.name_pattern ? "Change the name pattern" : "Set a name pattern"}
            </Anchor>
          )}
        </Text>
      </Stack>
      {editingPattern && <NamePatternDialog study={study} onClose={patternDialog.close} />}
    </Paper>
  );
}

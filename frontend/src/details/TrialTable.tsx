import { Button, Group, Stack, Text } from "@mantine/core";

import type { Recording } from "../api/types";
import { ErrorMessage } from "../shell/Notice";
import { readText, TextFileButton } from "../shell/TextFileButton";
import { useCorrection } from "./queries";

export function TrialTable({ recording }: { recording: Recording }) {
  const save = useCorrection(recording, async (file: File | null) => ({
    trial_table: file && (await readText(file)),
  }));
  const has = recording.has_trial_table;
  return (
    <Stack gap="xs">
      <Group gap="xs" wrap="nowrap">
        <Text size="xs" c="dimmed" flex={1}>
          {has
            ? "A table is attached. Its columns go into the epochs’ metadata."
            : "A CSV or TSV file with a header and a row for each trial, in order. Its columns go into the epochs’ metadata, which reviewers can download."}
        </Text>
        {has && (
          <Button size="xs" variant="default" onClick={() => save.mutate(null)}>
            Remove the table
          </Button>
        )}
        <TextFileButton size="xs" loading={save.isPending} onPick={save.mutate}>
          {has ? "Replace the table" : "Add a table"}
        </TextFileButton>
      </Group>
      <ErrorMessage error={save.error} />
    </Stack>
  );
}

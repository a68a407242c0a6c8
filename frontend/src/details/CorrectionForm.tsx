import { Button, Group, Select, Stack, TagsInput, Text, Textarea, TextInput } from "@mantine/core";
import { useState } from "react";

import type { Recording, RecordingChanges } from "../api/types";
import { ErrorMessage } from "../shell/Notice";
import { useTasks } from "../tasks/queries";
import { useCorrection, useIntake } from "./queries";

export function CorrectionForm({ recording }: { recording: Recording }) {
  const tasks = useTasks(recording.study_id).data ?? [];
  const channels = useIntake(recording).data?.description?.channels ?? [];
  // Only what was touched is sent, so that another person's changes stay.
  const [changes, setChanges] = useState<RecordingChanges>({});
  const set = (more: RecordingChanges) => setChanges((old) => ({ ...old, ...more }));
  const save = useCorrection(recording, () => changes);
  const shown = { ...recording, ...changes };
  const changed = Object.keys(changes).length > 0;
  const text = (field: "participant" | "session" | "note") => ({
    value: shown[field] ?? "",
    onChange: ({ target: { value } }: { target: { value: string } }) =>
      set({ [field]: value.trim() ? value : null }),
  });

  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        save.mutate(undefined, { onSuccess: () => setChanges({}) });
      }}
    >
      <Stack gap="xs">
        <Group grow gap="xs">
          <TextInput label="Participant" {...text("participant")} />
          <TextInput label="Session" {...text("session")} />
          <Select
            label="Task"
            allowDeselect={false}
            data={tasks.map(({ id, name }) => ({ value: id, label: name }))}
            value={shown.task_id}
            onChange={(taskId) => set({ task_id: taskId })}
          />
        </Group>
        <TagsInput
          label="Channels known to be bad"
          placeholder={shown.bad_channels?.length ? undefined : "None"}
          data={[...new Set(channels.filter(({ type }) => type === "eeg").map(({ name }) => name))]}
          value={shown.bad_channels ?? []}
          onChange={(names) => set({ bad_channels: names })}
        />
        <Textarea
          label="The site’s note"
          description="Reviewers and viewers read this. Leave out names and dates."
          placeholder="What a reviewer should know, such as “fell asleep after ten minutes”"
          autosize
          minRows={2}
          maxRows={6}
          {...text("note")}
        />
        <ErrorMessage error={save.error} />
        <Group justify="space-between" wrap="nowrap">
          <Text size="xs" c="dimmed" role="status">
            {(changes.task_id ?? changes.bad_channels)
              ? "With another task or other bad channels, the recording is cleaned again."
              : save.isSuccess && !changed && "Saved."}
          </Text>
          <Button type="submit" size="xs" flex="none" disabled={!changed} loading={save.isPending}>
            Save changes
          </Button>
        </Group>
      </Stack>
    </form>
  );
}

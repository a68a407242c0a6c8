import { Button, Group, Modal, Stack, Text, TextInput } from "@mantine/core";
import { useMutation, useQueryClient } from "@tanstack/react-query";
import { useState } from "react";

import { api, body } from "../api/client";
import type { Task } from "../api/types";
import { ErrorMessage } from "../shell/Notice";
import { CleaningFields, draftOf, settingsOf } from "./CleaningFields";

interface Props {
  studyId: string;
  /** Without one, the dialog adds a task. */
  task?: Task;
  onClose: () => void;
}

export function TaskDialog({ studyId, task, onClose }: Props) {
  const queryClient = useQueryClient();
  const [name, setName] = useState(task?.name ?? "");
  const [pattern, setPattern] = useState(task?.pattern ?? "*");
  const [cleaning, setCleaning] = useState(draftOf(task));
  const save = useMutation({
    mutationFn: () => {
      const settings = { name, pattern, ...settingsOf(cleaning) };
      return body(
        task
          ? api.PUT("/api/v1/tasks/{task_id}", {
              params: { path: { task_id: task.id } },
              body: settings,
            })
          : api.POST("/api/v1/studies/{study_id}/tasks", {
              params: { path: { study_id: studyId } },
              body: settings,
            }),
      );
    },
    onSuccess: async () => {
      void queryClient.invalidateQueries({ queryKey: ["recordings", studyId] });
      await queryClient.invalidateQueries({ queryKey: ["tasks", studyId] });
      onClose();
    },
  });

  return (
    <Modal opened onClose={onClose} title={task ? "Edit task" : "New task"} size="lg">
      <form
        onSubmit={(event) => {
          event.preventDefault();
          save.mutate();
        }}
      >
        <Stack>
          <Group grow align="flex-end">
            <TextInput
              label="Name"
              description="Such as rest or oddball"
              required
              data-autofocus
              value={name}
              onChange={(event) => setName(event.target.value)}
            />
            <TextInput
              label="File names"
              description="* stands for any text, as in *_rest.edf"
              required
              value={pattern}
              onChange={(event) => setPattern(event.target.value)}
            />
          </Group>
          <CleaningFields draft={cleaning} onChange={setCleaning} />
          <Text size="xs" c="dimmed">
            {task
              ? "Recordings that failed, need input or are still in progress are cleaned with the new settings. Those that are ready stay as they are."
              : "The task also applies to the files already uploaded. A file gives one recording for each task that takes it."}
          </Text>
          <ErrorMessage error={save.error} />
          <Group justify="flex-end">
            <Button variant="default" onClick={onClose}>
              Cancel
            </Button>
            <Button type="submit" loading={save.isPending}>
              Save task
            </Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}

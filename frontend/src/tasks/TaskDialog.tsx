import { Button, Group, Text, TextInput } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { useMutation } from "@tanstack/react-query";
import { Trash2 } from "lucide-react";
import { useState } from "react";

import { api, body } from "../api/client";
import type { Task } from "../api/types";
import { plural } from "../format";
import { FormDialog } from "../shell/FormDialog";
import { refreshStudy } from "../studies/queries";
import { useRecordings } from "../study/recordings";
import { CleaningFields, draftOf, settingsOf } from "./CleaningFields";
import { ConditionFields, conditionOf, conditionsDraftOf } from "./ConditionFields";
import { partDraftOf, PartFields, partOf } from "./PartFields";
import { useEventNames } from "./queries";

interface Props {
  studyId: string;
  /** Without one, the dialog adds a task. */
  task?: Task;
  onClose: () => void;
}

export function TaskDialog({ studyId, task, onClose }: Props) {
  const found = useEventNames(studyId).data ?? [];
  const [name, setName] = useState(task?.name ?? "");
  const [pattern, setPattern] = useState(task?.pattern ?? "*");
  const [part, setPart] = useState(partDraftOf(task?.part));
  const [cleaning, setCleaning] = useState(draftOf(task));
  const [defined, setDefined] = useState(conditionsDraftOf(task));
  const [deleting, deletion] = useDisclosure();
  const save = useMutation({
    mutationFn: () => {
      const settings = {
        name,
        pattern,
        part: partOf(part),
        ...settingsOf(cleaning),
        conditions: cleaning.isErp ? defined.conditions.map(conditionOf) : [],
        condition_column: cleaning.isErp ? defined.column : null,
      };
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
    onSuccess: () => refreshStudy(studyId).then(onClose),
  });

  if (task && deleting) return <DeleteTask studyId={studyId} task={task} onClose={onClose} />;
  return (
    <FormDialog
      title={task ? "Edit task" : "New task"}
      size={760}
      action="Save task"
      mutation={save}
      onClose={onClose}
      aside={
        task && (
          <Button
            variant="subtle"
            color="red"
            leftSection={<Trash2 size={14} />}
            onClick={deletion.open}
          >
            Delete task
          </Button>
        )
      }
    >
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
      <PartFields draft={part} found={found} onChange={setPart} />
      <CleaningFields
        studyId={studyId}
        draft={cleaning}
        found={found}
        needsEvents={defined.conditions.length === 0}
        onChange={setCleaning}
      >
        <ConditionFields draft={defined} found={found} onChange={setDefined} />
      </CleaningFields>
      <Text size="xs" c="dimmed">
        {task
          ? "Recordings that failed, need input or are still in progress are cleaned with the new settings. Those that are ready stay as they are, unless you choose “Clean again” in their details."
          : "The task also applies to the files already uploaded. A file gives one recording for each task that takes it."}
      </Text>
    </FormDialog>
  );
}

function DeleteTask({ studyId, task, onClose }: Required<Props>) {
  const count = useRecordings(studyId).data?.filter(
    (one) => one.task_id === task.id && !one.retired,
  ).length;
  const params = { path: { task_id: task.id } };
  const remove = useMutation({
    mutationFn: () => body(api.DELETE("/api/v1/tasks/{task_id}", { params })),
    onSuccess: () => refreshStudy(studyId).then(onClose),
  });
  return (
    <FormDialog
      title={`Delete the task “${task.name}”?`}
      size="md"
      action="Delete"
      mutation={remove}
      onClose={onClose}
    >
      <Text size="sm">
        {count ? `This also retires its ${plural(count, "recording")}. ` : ""}
        The uploaded files stay, and another task can take them.
      </Text>
    </FormDialog>
  );
}

import { Button, Group } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { useMutation, useQueryClient } from "@tanstack/react-query";

import { api, body } from "../api/client";
import type { Recording } from "../api/types";
import { ErrorMessage } from "../shell/Notice";
import { useTasks } from "../tasks/queries";
import { TaskDialog } from "../tasks/TaskDialog";

/** What a person can do about a recording that failed or needs input. */
export function Remedies({ recording }: { recording: Recording }) {
  const queryClient = useQueryClient();
  const task = useTasks(recording.study_id).data?.find(({ name }) => name === recording.task);
  const [editing, dialog] = useDisclosure();
  const params = { path: { recording_id: recording.id } };
  const retry = useMutation({
    mutationFn: () => body(api.POST("/api/v1/recordings/{recording_id}/retry", { params })),
    onSuccess: () =>
      queryClient.invalidateQueries({ queryKey: ["recordings", recording.study_id] }),
  });
  return (
    <Group gap="xs">
      {task && (
        <Button
          size="compact-xs"
          variant={recording.status === "needs_input" ? "filled" : "default"}
          onClick={dialog.open}
        >
          Edit the task
        </Button>
      )}
      <Button
        size="compact-xs"
        variant="default"
        loading={retry.isPending}
        onClick={() => retry.mutate()}
      >
        Retry
      </Button>
      <ErrorMessage error={retry.error} />
      {editing && <TaskDialog studyId={recording.study_id} task={task} onClose={dialog.close} />}
    </Group>
  );
}

import { Checkbox, List, Modal, Stack } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { useNavigate } from "react-router";

import { api, body } from "../api/client";
import type { Task } from "../api/types";
import { plural } from "../format";
import { FormDialog } from "../shell/FormDialog";
import { Awaiting } from "../shell/Notice";
import { refreshStudy } from "../studies/queries";
import { useRecordings } from "../study/recordings";
import { recipeParams, useTries } from "./queries";

interface Props {
  studyId: string;
  name: string;
  tasks: Task[];
  onClose: () => void;
}

export function ApplyDialog({ studyId, name, tasks, onClose }: Props) {
  const navigate = useNavigate();
  const [chosen, setChosen] = useState(tasks.map(({ id }) => id));
  const all = useRecordings(studyId);
  const recordings = all.data?.filter((one) => !one.retired) ?? [];
  const tries = useTries(studyId, name).data ?? [];
  const apply = useMutation({
    mutationFn: () =>
      body(
        api.POST("/api/v1/studies/{study_id}/recipes/{name}/apply", {
          params: recipeParams(studyId, name),
          body: { task_ids: chosen },
        }),
      ),
    onSuccess: async () => {
      await navigate(`/studies/${studyId}`);
      await refreshStudy(studyId);
    },
  });

  const finished = new Set(tries.filter((one) => one.run_id).map((one) => one.recording_id));
  const affected = recordings.filter((one) => chosen.includes(one.task_id));
  const reused = affected.filter(({ id }) => finished.has(id)).length;
  const title = `Apply “${name}”`;
  if (!all.data) {
    return (
      <Modal opened onClose={onClose} title={title} size="lg">
        <Awaiting query={all} what="the recordings" />
      </Modal>
    );
  }
  return (
    <FormDialog
      title={title}
      action="Apply"
      mutation={apply}
      disabled={chosen.length === 0}
      onClose={onClose}
    >
      <Checkbox.Group label="To these tasks" value={chosen} onChange={setChosen}>
        <Stack gap="xs" mt={6}>
          {tasks.map((task) => {
            const count = recordings.filter((one) => one.task_id === task.id).length;
            const standing = `${plural(count, "recording")} · now ${task.recipe}`;
            return (
              <Checkbox key={task.id} value={task.id} label={task.name} description={standing} />
            );
          })}
        </Stack>
      </Checkbox.Group>
      <List size="sm" spacing={4}>
        {affected.length > reused && (
          <List.Item>
            {plural(affected.length - reused, "recording")} will be cleaned again.
          </List.Item>
        )}
        {reused > 0 && (
          <List.Item>
            For {plural(reused, "recording")}, a finished run of this recipe is used.
          </List.Item>
        )}
        <List.Item>Files that are added later get this recipe too.</List.Item>
        <List.Item>
          <b>Overrides are carried over to the new run,</b> and reviewers are asked about what
          differs. A signed run stays final until the new one is signed.
        </List.Item>
      </List>
    </FormDialog>
  );
}

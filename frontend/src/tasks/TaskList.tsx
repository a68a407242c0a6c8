import { Button, Group, Paper, Stack, Text, Title } from "@mantine/core";
import { Pencil, Plus } from "lucide-react";
import { useState } from "react";

import type { Recipe, Task } from "../api/types";
import { formatSeconds } from "../format";
import { Awaiting } from "../shell/Notice";
import { useRecipes, useTasks } from "./queries";
import { TaskDialog } from "./TaskDialog";

function describe(task: Task, recipe?: Recipe): string {
  const files = task.pattern === "*" ? "All files" : `Files named ${task.pattern}`;
  const edges = [task.tmin ?? recipe?.tmin, task.tmax ?? recipe?.tmax];
  const range = edges.map((edge) => (edge === undefined ? "…" : formatSeconds(edge))).join(" to ");
  const epochs = task.events.length ? `ERP at ${task.events.join(", ")}, ${range} s` : "resting";
  return [files, recipe?.title ?? task.recipe, epochs].join(" · ");
}

export function TaskList({ studyId }: { studyId: string }) {
  const tasks = useTasks(studyId);
  const recipes = useRecipes().data;
  const [editing, setEditing] = useState<{ task?: Task } | null>(null);
  return (
    <Paper component="section" aria-label="Tasks" withBorder p="md">
      <Group justify="space-between" mb="xs">
        <Title order={2}>Tasks</Title>
        <Button
          variant="subtle"
          size="compact-xs"
          leftSection={<Plus size={13} />}
          onClick={() => setEditing({})}
        >
          Add task
        </Button>
      </Group>
      <Stack gap="xs">
        {!tasks.data && <Awaiting query={tasks} what="the tasks" />}
        {tasks.data?.map((task) => (
          <Group key={task.id} wrap="nowrap" align="flex-start">
            <Stack gap={0} flex={1} miw={0}>
              <Text size="sm" fw={600}>
                {task.name}
              </Text>
              <Text size="xs" c="dimmed">
                {describe(
                  task,
                  recipes?.find(({ name }) => name === task.recipe),
                )}
              </Text>
            </Stack>
            <Button
              variant="subtle"
              size="compact-xs"
              aria-label={`Edit ${task.name}`}
              leftSection={<Pencil size={12} />}
              onClick={() => setEditing({ task })}
            >
              Edit
            </Button>
          </Group>
        ))}
      </Stack>
      {editing && (
        <TaskDialog studyId={studyId} task={editing.task} onClose={() => setEditing(null)} />
      )}
    </Paper>
  );
}

import { Anchor, Text } from "@mantine/core";
import { useState } from "react";

import type { Condition, Part, Recipe, Task } from "../api/types";
import { formatSeconds } from "../format";
import { useMay } from "../people/roles";
import { useRecipes } from "../recipes/queries";
import { Awaiting, Notice } from "../shell/Notice";
import { SettingsCard, SettingsEntry } from "../shell/SettingsCard";
import { millisecondsOf } from "../numbers";
import { describeProtocol } from "./protocol";
import { ProtocolDialog } from "./ProtocolDialog";
import { useTasks } from "./queries";
import { TaskDialog } from "./TaskDialog";

function describePart({ start, stop, occurrence, length_s: length }: Part): string {
  const place = (edge: number | string) =>
    typeof edge === "string" ? `“${edge}”` : `${formatSeconds(edge)} s`;
  const from = `from ${start == null ? "the start" : place(start)}`;
  const to = length ? `for ${place(length)}` : `to ${stop == null ? "the end" : place(stop)}`;
  return occurrence > 1 ? `${from} no. ${occurrence} ${to}` : `${from} ${to}`;
}

function describeCondition({ name, events, then, within_s: within, without }: Condition): string {
  const window = `${within.map(millisecondsOf).join(" to ")} ms`;
  const next = `, then ${without ? "no " : ""}${then.join(" or ")} within ${window}`;
  return `${name} (${events.join(" or ")}${then.length ? next : ""})`;
}

function describe(task: Task, recipe?: Recipe): string {
  const files = task.pattern === "*" ? "All files" : `Files named ${task.pattern}`;
  const edges = [task.tmin ?? recipe?.tmin, task.tmax ?? recipe?.tmax];
  const range = edges.map((edge) => (edge === undefined ? "…" : formatSeconds(edge))).join(" to ");
  const trials = [...task.conditions.map(describeCondition), ...task.events].join(", ");
  return [
    task.part ? `${files}, ${describePart(task.part)}` : files,
    `recipe ${task.recipe}`,
    trials ? `ERP at ${trials}, ${range} s` : "resting",
    task.condition_column && `conditions from the column ${task.condition_column}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

function ProtocolLine({ task, onEdit }: { task: Task; onEdit?: () => void }) {
  const stated = describeProtocol(task.protocol);
  return (
    <Text size="xs" c="dimmed">
      {stated && `Protocol: ${stated}. `}
      {onEdit && (
        <Anchor component="button" inherit onClick={onEdit}>
          {stated ? "Change the protocol" : "State a protocol"}
        </Anchor>
      )}
    </Text>
  );
}

export function TaskList({ studyId }: { studyId: string }) {
  const tasks = useTasks(studyId);
  const recipes = useRecipes(studyId).data;
  const coordinates = useMay(studyId, "coordinate");
  const [editing, setEditing] = useState<{ task?: Task } | null>(null);
  const [stating, setStating] = useState<Task>();
  return (
    <SettingsCard
      title="Tasks"
      addLabel="Add task"
      onAdd={coordinates ? () => setEditing({}) : undefined}
    >
      {!tasks.data && <Awaiting query={tasks} what="the tasks" />}
      {tasks.data?.length === 0 && <Notice text="Files are cleaned once a task takes them." />}
      {tasks.data?.map((task) => (
        <div key={task.id}>
          <SettingsEntry
            name={task.name}
            summary={describe(
              task,
              recipes?.find(({ name }) => name === task.recipe),
            )}
            onEdit={coordinates ? () => setEditing({ task }) : undefined}
          />
          <ProtocolLine task={task} onEdit={coordinates ? () => setStating(task) : undefined} />
        </div>
      ))}
      {stating && (
        <ProtocolDialog studyId={studyId} task={stating} onClose={() => setStating(undefined)} />
      )}
      {editing && (
        <TaskDialog studyId={studyId} task={editing.task} onClose={() => setEditing(null)} />
      )}
    </SettingsCard>
  );
}

import { Button, CloseButton, Select, TagsInput, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Plus } from "lucide-react";
import { Fragment, useState } from "react";

import { api, body } from "../api/client";
import type { Description, Task } from "../api/types";
import { FormDialog } from "../shell/FormDialog";
import { ErrorMessage } from "../shell/Notice";
import { NumberBox } from "../shell/NumberBox";
import { refreshStudy } from "../studies/queries";
import { useRecordings } from "../study/recordings";
import { EventInput } from "./EventFields";
import {
  type BoundsDraft,
  draftLike,
  isBlank,
  isReversed,
  type ProtocolDraft,
  protocolDraftOf,
  protocolOf,
} from "./protocol";
import { useEventNames } from "./queries";
import classes from "./tasks.module.css";

const QUANTITIES = [
  { key: "n_channels", label: "Scalp channels", whole: true },
  { key: "sfreq_hz", label: "Rate in Hz", whole: false },
  { key: "length_s", label: "Length in seconds", whole: false },
] as const;

interface Props {
  studyId: string;
  task: Task;
  onClose: () => void;
}

export function ProtocolDialog({ studyId, task, onClose }: Props) {
  const found = useEventNames(studyId).data ?? [];
  const [draft, setDraft] = useState(protocolDraftOf(task.protocol));
  const change = (changes: Partial<ProtocolDraft>) => setDraft({ ...draft, ...changes });
  const { events } = draft;
  const names = events.map(({ name }) => name.trim());
  const isRepeated = (name: string, index: number) => name !== "" && names.indexOf(name) < index;
  const save = useMutation({
    mutationFn: () =>
      body(
        api.PUT("/api/v1/tasks/{task_id}/protocol", {
          params: { path: { task_id: task.id } },
          body: protocolOf(draft),
        }),
      ),
    onSuccess: () => refreshStudy(studyId).then(onClose),
  });
  const ranges = [...QUANTITIES.map(({ key }) => draft[key]), ...events];

  return (
    <FormDialog
      title={`Protocol of the task “${task.name}”`}
      size={680}
      action="Save protocol"
      mutation={save}
      disabled={ranges.some(isReversed) || names.some(isRepeated)}
      onClose={onClose}
      aside={
        <Button variant="subtle" onClick={() => setDraft(protocolDraftOf())}>
          Clear all
        </Button>
      }
    >
      <Text size="sm">
        Say what each recording should be like, and leave empty what doesn’t matter. One that
        differs is flagged, also if it is already here. Nothing is cleaned again.
      </Text>
      <Example studyId={studyId} task={task} onPick={(one) => setDraft(draftLike(one, task))} />
      <div className={classes.bounds}>
        <Text size="sm" fw={500} style={{ gridColumn: 2 }}>
          At least
        </Text>
        <Text size="sm" fw={500}>
          At most
        </Text>
        {QUANTITIES.map(({ key, label, whole }) => (
          <Fragment key={key}>
            <Text size="sm" className={classes.name}>
              {label}
            </Text>
            <BoundsFields
              label={label}
              whole={whole}
              value={draft[key]}
              onChange={(value) => change({ [key]: value })}
            />
          </Fragment>
        ))}
        {events.map((event, index) => {
          const set = (changes: Partial<typeof event>) =>
            change({ events: events.with(index, { ...event, ...changes }) });
          return (
            <Fragment key={index}>
              <EventInput
                className={classes.name}
                aria-label={`Event ${index + 1}`}
                placeholder="Event"
                required
                error={isRepeated(event.name.trim(), index) && "This event is listed twice."}
                found={found}
                value={event.name}
                onChange={(name) => set({ name })}
              />
              <BoundsFields
                label={`Event ${index + 1}`}
                whole
                needed
                value={event}
                onChange={set}
              />
              <CloseButton
                mt={4}
                aria-label={`Remove event ${index + 1}`}
                onClick={() => change({ events: events.toSpliced(index, 1) })}
              />
            </Fragment>
          );
        })}
        <Button
          className={classes.add}
          variant="subtle"
          size="compact-xs"
          leftSection={<Plus size={13} />}
          onClick={() => change({ events: [...events, { name: "", min: "", max: "" }] })}
        >
          Count an event
        </Button>
      </div>
      <TagsInput
        label="Channels that must be there"
        description="Type or paste their names, with commas between. Others may be there too."
        splitChars={[",", ";", "\t", "\n", "\r"]}
        classNames={{ pillsList: classes.channels }}
        value={draft.channels}
        onChange={(channels) => change({ channels })}
      />
    </FormDialog>
  );
}

interface BoundsProps {
  label: string;
  whole: boolean;
  /** One of the two must be given. */
  needed?: boolean;
  value: BoundsDraft;
  onChange: (value: BoundsDraft) => void;
}

function BoundsFields({ label, whole, needed, value, onChange }: BoundsProps) {
  return (["min", "max"] as const).map((side) => (
    <NumberBox
      key={side}
      aria-label={`${label}, at ${side === "min" ? "least" : "most"}`}
      least={0}
      whole={whole}
      required={needed && isBlank(value)}
      error={side === "max" && isReversed(value) && "Less than the least."}
      value={value[side]}
      onChange={(typed) => onChange({ ...value, [side]: typed })}
    />
  ));
}

type ExampleProps = Omit<Props, "onClose"> & { onPick: (found: Description) => void };

function Example({ studyId, task, onPick }: ExampleProps) {
  const ready = (useRecordings(studyId).data ?? []).filter(
    (one) => one.task_id === task.id && one.status === "ready" && !one.retired,
  );
  const read = useMutation({
    mutationFn: async (id: string) => {
      const params = { path: { recording_id: id } };
      const intake = await body(api.GET("/api/v1/recordings/{recording_id}/intake", { params }));
      if (!intake.description) throw new Error("That recording is being read again. Pick another.");
      return intake.description;
    },
    onSuccess: onPick,
  });
  return (
    <>
      <Select
        label="Fill in from a good recording"
        placeholder={ready.length ? "Choose one" : "This task has no cleaned recording yet"}
        disabled={ready.length === 0}
        searchable
        limit={100}
        data={ready.map(({ id, code, files }) => ({
          value: id,
          label: `${code} ${files.join(", ")}`,
        }))}
        onChange={(id) => id && read.mutate(id)}
      />
      <ErrorMessage error={read.error} />
    </>
  );
}

import { Group, Radio, Select, Stack } from "@mantine/core";
import type { ReactNode } from "react";

import type { EventName, Task } from "../api/types";
import { formatSeconds } from "../format";
import { useRecipes } from "../recipes/queries";
import { NumberBox } from "../shell/NumberBox";
import { EventsInput, FoundEvents } from "./EventFields";

/** A task's recipe and epochs as the form holds them. What is left empty is the recipe's choice. */
interface Draft {
  recipe: string | null;
  isErp: boolean;
  events: string[];
  tmin: number | string;
  tmax: number | string;
}

export function draftOf(task?: Task): Draft {
  return {
    recipe: task?.recipe ?? null,
    isErp: Boolean(task && task.events.length + task.conditions.length),
    events: task?.events ?? [],
    tmin: task?.tmin ?? "",
    tmax: task?.tmax ?? "",
  };
}

export function settingsOf({ recipe, isErp, events, tmin, tmax }: Draft) {
  const seconds = (typed: number | string) => (typed === "" ? undefined : Number(typed));
  const epochs = isErp ? { events, tmin: seconds(tmin), tmax: seconds(tmax) } : {};
  return { recipe: recipe ?? undefined, ...epochs };
}

interface Props {
  /** A new study has none, and so only the built-in recipes. */
  studyId?: string;
  draft: Draft;
  /** The events in the study's files. A new study has none. */
  found?: EventName[];
  needsEvents?: boolean;
  onChange: (draft: Draft) => void;
  /** Further ways to an ERP's conditions. */
  children?: ReactNode;
}

export function CleaningFields(props: Props) {
  const { studyId, draft, found, needsEvents = true, onChange, children } = props;
  const setEvents = (events: string[]) => onChange({ ...draft, events });
  const recipes = useRecipes(studyId);
  const recipe = recipes.data?.find((one) =>
    draft.recipe ? one.name === draft.recipe : one.is_default,
  );
  const edge = (field: "tmin" | "tmax", label: string) => (
    <NumberBox
      label={label}
      description="Seconds from the event"
      placeholder={recipe && `${formatSeconds(recipe[field])}, as in the recipe`}
      value={draft[field]}
      onChange={(value) => onChange({ ...draft, [field]: value })}
    />
  );

  return (
    <>
      <Select
        label="Recipe"
        description={recipe?.description}
        inputWrapperOrder={["label", "input", "description", "error"]}
        error={recipes.error?.message}
        allowDeselect={false}
        data={recipes.data?.map((one) => ({
          value: one.name,
          label: one.built_in ? one.title : one.name,
        }))}
        value={recipe?.name ?? null}
        onChange={(name) => onChange({ ...draft, recipe: name })}
      />
      <Radio.Group
        label="Epochs"
        value={draft.isErp ? "erp" : "rest"}
        onChange={(value) => onChange({ ...draft, isErp: value === "erp" })}
      >
        <Group grow mt={6}>
          <Radio value="rest" label="Resting" description="Consecutive epochs of equal length" />
          <Radio value="erp" label="ERP" description="An epoch around each event that you name" />
        </Group>
      </Radio.Group>
      {draft.isErp && (
        <>
          <Stack gap={6}>
            <EventsInput
              label="Event names"
              description="Each is a condition under its own name. Type them with Enter or a comma between."
              required={needsEvents}
              found={found ?? []}
              openOnFocus={false}
              value={draft.events}
              onChange={setEvents}
            />
            {found && <FoundEvents found={found} chosen={draft.events} onChange={setEvents} />}
          </Stack>
          {children}
          <Group grow>
            {edge("tmin", "Epoch start")}
            {edge("tmax", "Epoch end")}
          </Group>
        </>
      )}
    </>
  );
}

import { Group, NumberInput, Radio, Select, Stack, TagsInput } from "@mantine/core";

import type { Task } from "../api/types";
import { formatSeconds } from "../format";
import { useRecipes } from "./queries";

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
    isErp: Boolean(task?.events.length),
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

export function CleaningFields({
  draft,
  onChange,
}: {
  draft: Draft;
  onChange: (draft: Draft) => void;
}) {
  const recipes = useRecipes();
  const recipe = recipes.data?.find((one) =>
    draft.recipe ? one.name === draft.recipe : one.is_default,
  );
  const edge = (field: "tmin" | "tmax", label: string) => (
    <NumberInput
      label={label}
      description="Seconds from the event"
      placeholder={recipe && `${formatSeconds(recipe[field])}, as in the recipe`}
      step={0.1}
      allowedDecimalSeparators={[".", ","]}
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
        data={recipes.data?.map(({ name, title }) => ({ value: name, label: title }))}
        value={recipe?.name ?? null}
        onChange={(name) => onChange({ ...draft, recipe: name })}
      />
      <Radio.Group
        label="Epochs"
        value={draft.isErp ? "erp" : "rest"}
        onChange={(value) => onChange({ ...draft, isErp: value === "erp" })}
      >
        <Stack gap="xs" mt={6}>
          <Radio value="rest" label="Resting" description="Consecutive epochs of equal length" />
          <Radio value="erp" label="ERP" description="An epoch around each event that you name" />
        </Stack>
      </Radio.Group>
      {draft.isErp && (
        <>
          <TagsInput
            label="Event names"
            description="As the files spell them, with Enter or a comma between. If no name is found, the recording lists those it has."
            required={draft.events.length === 0}
            withAsterisk
            value={draft.events}
            onChange={(events) => onChange({ ...draft, events })}
          />
          <Group grow>
            {edge("tmin", "Epoch start")}
            {edge("tmax", "Epoch end")}
          </Group>
        </>
      )}
    </>
  );
}

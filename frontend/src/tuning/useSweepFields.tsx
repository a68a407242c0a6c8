import { MultiSelect, Select, Text, TextInput } from "@mantine/core";
import { useState } from "react";

import type { Knob } from "../api/types";
import { ambiguityOf, numberOf } from "../numbers";
import { Awaiting } from "../shell/Notice";
import { useTunables } from "./queries";

const BAD_CHANNELS = ["noisy", "flat", "detached", "bridged"];

interface Choice {
  recipe: string;
  key: string;
  values?: string;
  planted?: string[];
}

/** The fields of a sweep, which begin afresh with each recipe and parameter. */
export function useSweepFields(studyId: string, recipe: string) {
  const tunables = useTunables(studyId, recipe);
  const [latest, setChoice] = useState<Choice>();
  const choice = latest?.recipe === recipe ? latest : undefined;
  const knobs = tunables.data?.knobs ?? [];
  // Every recipe begins with the test for flat channels, which hardly needs tuning.
  const knob =
    knobs.find((one) => keyOf(one) === choice?.key) ??
    knobs.find((one) => one.number !== knobs[0]?.number) ??
    knobs[0];
  if (!tunables.data || !knob) {
    const none = "This recipe has no step that rejects by a number. Choose another.";
    return {
      settings: (): never => {
        throw new Error(tunables.data ? none : "The parameters have not loaded yet. Try again.");
      },
      fields: tunables.data ? (
        <Text size="sm">{none}</Text>
      ) : (
        <Awaiting query={tunables} what="the parameters" />
      ),
    };
  }

  const values = choice?.values ?? knob.grid.join("  ");
  const planted = choice?.planted ?? knob.planted;
  const change = (part: Partial<Choice>) =>
    setChoice({ ...choice, recipe, key: keyOf(knob), ...part });
  const steps = [...new Map(knobs.map((one) => [one.number, one.title]))];
  const options = steps.map(([number, title]) => ({
    group: `Step ${number}`,
    items: knobs
      .filter((one) => one.number === number)
      .map((one) => ({ value: keyOf(one), label: `${title}: ${one.label}` })),
  }));
  const now = knob.current === null ? "unset" : `${knob.current} ${knob.unit ?? ""}`.trim();
  return {
    settings: () => ({
      step: knob.number,
      parameter: knob.parameter,
      values: numbersIn(values),
      planted,
    }),
    fields: (
      <>
        <Select
          label="Parameter"
          description={`${knob.meaning} It is ${now} now.`}
          allowDeselect={false}
          maxDropdownHeight={380}
          data={options}
          value={keyOf(knob)}
          onChange={(key) => key && setChoice({ recipe, key })}
        />
        <TextInput
          label="Values"
          description="With spaces between them. The recipe’s own is always tried."
          value={values}
          onChange={(event) => change({ values: event.currentTarget.value })}
        />
        <MultiSelect
          label="Artefacts to plant"
          description="Only those that this step should find, since it is scored on all of them."
          hidePickedOptions
          data={tunables.data.kinds.map((kind) => ({ value: kind, label: kindLabel(kind) }))}
          value={planted}
          onChange={(kinds) => change({ planted: kinds })}
        />
      </>
    ),
  };
}

function keyOf({ number, parameter }: Knob): string {
  return `${number}.${parameter}`;
}

function kindLabel(kind: string): string {
  return BAD_CHANNELS.includes(kind) ? `${kind} channels` : kind.replaceAll("_", " ");
}

/** A comma between digits is a decimal one. Any other separates values. */
function numbersIn(text: string): number[] {
  const words = text.split(/,?\s+|;|,$/).filter(Boolean);
  return words.map((word) => {
    const value = numberOf(word);
    if (Number.isFinite(value)) return value;
    const fault = ambiguityOf(word) || `“${word}” is not a number.`;
    throw new Error(`${fault} Put spaces between the values, like 2 2.5 3.`);
  });
}

import type { RecipeForm, StepDescription, StepSettings } from "../../api/types";

export interface DraftStep extends Omit<StepSettings, "stage"> {
  id: number;
}

export interface DraftStage {
  id: number;
  name: string;
  steps: DraftStep[];
}

/** A recipe as the form holds it: steps keep an id while they move, and a stage may be empty. */
export interface Draft extends Omit<RecipeForm, "steps"> {
  stages: DraftStage[];
}

let lastId = 0;

export function newStage(name: string): DraftStage {
  return { id: ++lastId, name, steps: [] };
}

export function newStep({ name, parameters }: StepDescription): DraftStep {
  const defaults = parameters.map((parameter) => [parameter.name, parameter.default] as const);
  return { id: ++lastId, step: name, enabled: true, parameters: Object.fromEntries(defaults) };
}

export function draftOf(recipe: RecipeForm): Draft {
  const stages: DraftStage[] = [];
  for (const { stage, ...step } of recipe.steps) {
    if (stages.at(-1)?.name !== stage) stages.push(newStage(stage));
    stages.at(-1)?.steps.push({ ...step, id: ++lastId });
  }
  const { title, description, min_channels, epochs, peeks, analyses } = recipe;
  return { title, description, min_channels, epochs, peeks, analyses, stages };
}

export function formOf({ stages, ...rest }: Draft): RecipeForm {
  const steps = stages.flatMap(({ name, steps }) =>
    steps.map(({ step, enabled, parameters }) => ({ step, stage: name, enabled, parameters })),
  );
  return { ...rest, steps };
}

export function stepIds({ stages }: Draft): number[] {
  return stages.flatMap(({ steps }) => steps.map(({ id }) => id));
}

/** A stage ends with the repairs that act on its decisions, so any other step goes before them. */
export function placeFor(added: StepDescription, stage: DraftStage, known: StepDescription[]) {
  if (added.kind === "repair") return stage.steps.length;
  const repairs = known.filter(({ kind }) => kind === "repair").map(({ name }) => name);
  return stage.steps.findLastIndex(({ step }) => !repairs.includes(step)) + 1;
}

/** One place up or down. At the edge of its stage, a step crosses into the next. */
export function moveStep(stages: DraftStage[], step: DraftStep, by: -1 | 1): DraftStage[] {
  const home = stages.findIndex(({ steps }) => steps.includes(step));
  const { steps: siblings = [] } = stages[home] ?? {};
  const place = siblings.indexOf(step) + by;
  const crosses = place < 0 || place >= siblings.length;
  return stages.map((stage, index) => {
    const steps = stage.steps.filter((other) => other !== step);
    if (!crosses && index === home) steps.splice(place, 0, step);
    if (crosses && index === home + by) steps.splice(by < 0 ? steps.length : 0, 0, step);
    return { ...stage, steps };
  });
}

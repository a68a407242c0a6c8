import type { Catalogue, Parameter, RecipeForm, StepSettings } from "../api/types";

type Values = Record<string, unknown>;

export const SECTIONS = { epochs: "Epochs", peeks: "Peeks" } as const;

interface Difference {
  subject: string;
  change: string;
}

export function isSame(one: unknown, other: unknown): boolean {
  return JSON.stringify(one ?? null) === JSON.stringify(other ?? null);
}

export function formatValue(value: unknown, unit?: string | null): string {
  if (value == null || value === "" || isSame(value, [])) return "none";
  if (typeof value === "boolean") return value ? "on" : "off";
  const items: unknown[] = Array.isArray(value) ? value : [value];
  const text = items
    .map((item) => item ?? "…")
    .map((item) => (typeof item === "string" ? item : JSON.stringify(item)));
  return text.join(", ") + (unit && typeof items[0] === "number" ? ` ${unit}` : "");
}

/** For each step, the one in the origin that it came from: of its own stage, if there is one. */
export function counterparts(steps: StepSettings[], origin: StepSettings[]) {
  const free = new Set(origin);
  const take = (fits: (other: StepSettings) => boolean) => {
    const found = [...free].find(fits);
    if (found) free.delete(found);
    return found;
  };
  return steps
    .map((own) => ({ own, match: take((o) => o.step === own.step && o.stage === own.stage) }))
    .map(({ own, match }) => match ?? take((other) => other.step === own.step));
}

function changedValues(parameters: Parameter[], own: Values, before: Values): string[] {
  return parameters
    .filter(({ name }) => !isSame(own[name], before[name]))
    .map(
      ({ name, label, unit }) =>
        `${label}: ${formatValue(before[name], unit)} → ${formatValue(own[name], unit)}`,
    );
}

/** All that makes a recipe work otherwise than its origin. */
export function differences(own: RecipeForm, origin: RecipeForm, catalogue: Catalogue) {
  const found: Difference[] = [];
  const add = (subject: string, ...changes: (string | false)[]) => {
    for (const change of changes) if (change) found.push({ subject, change });
  };
  const described = ({ step }: StepSettings) => catalogue.steps.find(({ name }) => name === step);
  const titleOf = (step: StepSettings) => described(step)?.title ?? step.step;

  const matches = counterparts(own.steps, origin.steps);
  own.steps.forEach((step, index) => {
    const before = matches[index];
    if (!before) {
      add(titleOf(step), step.enabled ? "Added" : "Added, and switched off");
      return;
    }
    add(
      titleOf(step),
      step.enabled !== before.enabled && (step.enabled ? "Switched on" : "Switched off"),
      step.stage !== before.stage && `Stage: ${before.stage} → ${step.stage}`,
      ...changedValues(described(step)?.parameters ?? [], step.parameters, before.parameters),
    );
  });
  for (const step of origin.steps) add(titleOf(step), !matches.includes(step) && "Removed");

  const kept = matches.filter((step) => step !== undefined);
  const inOrder = origin.steps.filter((step) => kept.includes(step));
  const moved = kept.find((step, index) => step !== inOrder[index]);
  if (moved) add("Order of the steps", `“${titleOf(moved)}” comes earlier`);

  for (const section of ["epochs", "peeks"] as const) {
    add(SECTIONS[section], ...changedValues(catalogue[section], own[section], origin[section]));
  }
  if (own.min_channels !== origin.min_channels) {
    add(
      "Fewest channels",
      `${formatValue(origin.min_channels)} → ${formatValue(own.min_channels)}`,
    );
  }
  add("Analyses", !isSame(own.analyses, origin.analyses) && "Changed, which needs no new cleaning");
  return found;
}

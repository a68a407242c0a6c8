import { Button, Group, Paper, Text, TextInput } from "@mantine/core";
import { Plus, Trash2 } from "lucide-react";
import { useState } from "react";

import type { Catalogue, RecipeForm, StepDescription } from "../../api/types";
import { counterparts } from "../differences";
import {
  type Draft,
  type DraftStage,
  type DraftStep,
  formOf,
  moveStep,
  newStage,
  newStep,
  placeFor,
  stepIds,
} from "./draft";
import { StepCard } from "./StepCard";
import { StepPicker } from "./StepPicker";
import type { Checked } from "./useEditor";

interface Props {
  draft: Draft;
  origin?: RecipeForm;
  catalogue: Catalogue;
  checked: Checked;
  onChange: (draft: Draft) => void;
}

export function StageList({ draft, origin, catalogue, checked, onChange }: Props) {
  const [adding, setAdding] = useState<DraftStage>();
  const [opened, setOpened] = useState<number[]>([]);
  const { stages } = draft;
  const ids = stepIds(draft);
  const matches = origin && counterparts(formOf(draft).steps, origin.steps);

  const setStages = (changed: DraftStage[]) => onChange({ ...draft, stages: changed });
  const change = (stage: DraftStage, changes: Partial<DraftStage>) =>
    setStages(stages.map((one) => (one.id === stage.id ? { ...one, ...changes } : one)));
  const toggle = (id: number) =>
    setOpened(opened.includes(id) ? opened.filter((one) => one !== id) : [...opened, id]);
  const add = (stage: DraftStage, described: StepDescription) => {
    const step = newStep(described);
    change(stage, {
      steps: stage.steps.toSpliced(placeFor(described, stage, catalogue.steps), 0, step),
    });
    toggle(step.id);
    setAdding(undefined);
  };

  const card = (stage: DraftStage, step: DraftStep) => {
    const [index, checkedAt] = [ids.indexOf(step.id), checked?.ids.indexOf(step.id) ?? -1];
    const mover = (by: -1 | 1) => {
      const edge = by < 0 ? 0 : -1;
      const isAtEnd = stage === stages.at(edge) && step === stage.steps.at(edge);
      return isAtEnd ? undefined : () => setStages(moveStep(stages, step, by));
    };
    return (
      <StepCard
        key={step.id}
        number={index + 1}
        step={step}
        described={catalogue.steps.find(({ name }) => name === step.step)}
        before={matches && (matches[index] ?? null)}
        sentence={checked?.sentences[checkedAt]}
        faults={checked?.faults.filter(({ place }) => place === checkedAt) ?? []}
        opened={opened.includes(step.id)}
        onToggle={() => toggle(step.id)}
        onChange={(next) =>
          change(stage, { steps: stage.steps.map((one) => (one === step ? next : one)) })
        }
        onUp={mover(-1)}
        onDown={mover(1)}
        onRemove={() => change(stage, { steps: stage.steps.filter((one) => one !== step) })}
      />
    );
  };

  return (
    <>
      {stages.map((stage, index) => (
        <Paper key={stage.id} component="section" aria-label={`Stage ${stage.name}`} withBorder>
          <Group px="md" py={8} gap="xs">
            <Text size="sm" fw={600}>
              Stage {index + 1}
            </Text>
            <TextInput
              aria-label={`Name of stage ${index + 1}`}
              size="xs"
              w={180}
              me="auto"
              value={stage.name}
              onChange={(event) => change(stage, { name: event.target.value })}
            />
            {stage.steps.length === 0 && (
              <>
                <Text size="xs" c="dimmed">
                  A stage without steps is not saved.
                </Text>
                <Button
                  variant="subtle"
                  size="compact-xs"
                  leftSection={<Trash2 size={13} />}
                  onClick={() => setStages(stages.filter((one) => one !== stage))}
                >
                  Remove stage
                </Button>
              </>
            )}
            <Button
              variant="subtle"
              size="compact-xs"
              leftSection={<Plus size={13} />}
              onClick={() => setAdding(stage)}
            >
              Add step
            </Button>
          </Group>
          {stage.steps.map((step) => card(stage, step))}
        </Paper>
      ))}
      <Button
        variant="default"
        size="xs"
        me="auto"
        leftSection={<Plus size={14} />}
        onClick={() => setStages([...stages, newStage(`stage_${stages.length + 1}`)])}
      >
        Add stage
      </Button>
      {adding && (
        <StepPicker
          stage={adding.name}
          steps={catalogue.steps}
          onPick={(step) => add(adding, step)}
          onClose={() => setAdding(undefined)}
        />
      )}
    </>
  );
}

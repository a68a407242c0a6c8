import { Group, NumberInput, Paper, Stack, Text, Textarea, TextInput, Title } from "@mantine/core";
import type { ReactNode } from "react";

import type { Catalogue, Parameter, RecipeForm } from "../../api/types";
import { ErrorMessage } from "../../shell/Notice";
import { isSame, SECTIONS } from "../differences";
import type { Draft } from "./draft";
import classes from "./editor.module.css";
import { ParameterFields } from "./ParameterFields";
import { StageList } from "./StageList";
import type { Checked } from "./useEditor";

/** A study's tasks set these, so they show only in a recipe that has its own. */
const OF_THE_TASK = ["events", "conditions", "condition_column"];

const NOTES = {
  epochs:
    "Each task names its own events. Where it also sets the epoch’s start or end, that comes before these.",
  peeks: "A run keeps the same few windows of signal after each stage, to show what the stage did.",
};

interface Props {
  draft: Draft;
  origin?: RecipeForm;
  catalogue: Catalogue;
  checked: Checked;
  onChange: (draft: Draft) => void;
}

export function FormView(props: Props) {
  const { draft, origin, catalogue, checked, onChange } = props;
  const isShown = ({ name, default: unset }: Parameter) =>
    !OF_THE_TASK.includes(name) || !isSame(draft.epochs[name], unset);
  return (
    <>
      <StageList {...props} />
      {(["epochs", "peeks"] as const).map((section) => {
        const faults = checked?.faults.filter(({ place }) => place === section) ?? [];
        const general = faults.find(({ parameter }) => !parameter);
        return (
          <Card key={section} id={section} title={SECTIONS[section]} note={NOTES[section]}>
            <ParameterFields
              parameters={section === "epochs" ? catalogue.epochs.filter(isShown) : catalogue.peeks}
              values={draft[section]}
              before={origin?.[section]}
              faults={faults}
              onChange={(values) => onChange({ ...draft, [section]: values })}
            />
            <ErrorMessage error={general ? new Error(general.message) : null} />
          </Card>
        );
      })}
      <Card id="about" title="About this recipe" note="The title appears in each run’s report.">
        <Group align="flex-start">
          <TextInput
            label="Title"
            flex={1}
            value={draft.title}
            onChange={(event) => onChange({ ...draft, title: event.target.value })}
          />
          <NumberInput
            w={240}
            label="Warn with fewer channels than"
            placeholder="Never"
            allowDecimal={false}
            allowNegative={false}
            value={draft.min_channels ?? ""}
            onChange={(count) => onChange({ ...draft, min_channels: Number(count) || null })}
          />
        </Group>
        <Textarea
          label="Description"
          autosize
          value={draft.description}
          onChange={(event) => onChange({ ...draft, description: event.target.value })}
        />
      </Card>
    </>
  );
}

function Card(props: { id: string; title: string; note: string; children: ReactNode }) {
  return (
    <Paper
      component="section"
      id={props.id}
      aria-label={props.title}
      className={classes.target}
      withBorder
      p="md"
    >
      <Stack gap="sm">
        <div>
          <Title order={2}>{props.title}</Title>
          <Text size="xs" c="dimmed">
            {props.note}
          </Text>
        </div>
        {props.children}
      </Stack>
    </Paper>
  );
}

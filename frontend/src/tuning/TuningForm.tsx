import {
  Button,
  Group,
  MultiSelect,
  NumberInput,
  Paper,
  Radio,
  Select,
  Stack,
  Text,
} from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { useNavigate, useSearchParams } from "react-router";

import { api, body } from "../api/client";
import type { NewTuning, Recording } from "../api/types";
import { useRecipes } from "../recipes/queries";
import { Awaiting, ErrorMessage, Notice } from "../shell/Notice";
import { refreshStudy } from "../studies/queries";
import { useTasks } from "../tasks/queries";
import { tuningLink } from "./links";
import { useSweepFields } from "./useSweepFields";

const PLANTINGS = { sweep: 10, rank: 3 };

export function TuningForm({ studyId, recordings }: { studyId: string; recordings: Recording[] }) {
  const [query] = useSearchParams();
  const recipes = useRecipes(studyId);
  const tasks = useTasks(studyId);
  const usable = recordings.filter((one) => !one.retired && one.status !== "needs_input");
  const first =
    usable.find(({ id }) => id === query.get("recording")) ??
    usable.find((one) => one.run_id) ??
    usable[0];
  if (!first) {
    return <Notice title="There is no recording to tune on" text="Upload one to the study." />;
  }
  if (!recipes.data || !tasks.data) {
    return <Awaiting query={recipes.data ? tasks : recipes} what="the recipes" />;
  }
  const recipe = query.get("recipe") ?? tasks.data.find(({ id }) => id === first.task_id)?.recipe;
  const offered = recipes.data.filter((one) => one.built_in || one.name === recipe);
  return (
    <Fields
      studyId={studyId}
      recordings={usable}
      names={recipes.data.map(({ name }) => name)}
      first={{ recording: first.id, recipe: recipe ?? "", ranked: offered.map(({ name }) => name) }}
    />
  );
}

interface Props {
  studyId: string;
  recordings: Recording[];
  names: string[];
  first: { recording: string; recipe: string; ranked: string[] };
}

function Fields({ studyId, recordings, names, first }: Props) {
  const navigate = useNavigate();
  const [kind, setKind] = useState<keyof typeof PLANTINGS>("sweep");
  const [recording, setRecording] = useState(first.recording);
  const [recipe, setRecipe] = useState(first.recipe);
  const [ranked, setRanked] = useState(first.ranked);
  const [typed, setTyped] = useState<number | string>();
  const plantings = typed ?? PLANTINGS[kind];
  const sweep = useSweepFields(studyId, recipe);
  const start = useMutation({
    mutationFn: () => {
      const what: Partial<NewTuning> =
        kind === "sweep" ? { recipes: [recipe], sweep: sweep.settings() } : { recipes: ranked };
      return body(
        api.POST("/api/v1/recordings/{recording_id}/tunings", {
          params: { path: { recording_id: recording } },
          body: { ...what, plantings: Number(plantings) || PLANTINGS[kind], seed: 0 },
        }),
      );
    },
    onSuccess: async ({ id }) => {
      await refreshStudy(studyId);
      await navigate(tuningLink(studyId, { result: id }));
    },
  });

  return (
    <Paper component="section" aria-label="New tuning" withBorder p="md">
      <form
        onSubmit={(event) => {
          event.preventDefault();
          start.mutate();
        }}
      >
        <Stack maw={760}>
          <Radio.Group
            aria-label="What to do"
            value={kind}
            onChange={(value) => setKind(value === "rank" ? "rank" : "sweep")}
          >
            <Group grow align="start">
              <Radio
                value="sweep"
                label="Sweep a parameter"
                description="Find the best value for one limit of one step."
              />
              <Radio
                value="rank"
                label="Rank recipes"
                description="Find the recipe that removes most and harms least."
              />
            </Group>
          </Radio.Group>
          <Select
            label="Recording"
            description="Choose a typical one that is fairly clean."
            searchable
            limit={100}
            allowDeselect={false}
            data={recordings.map(({ id, code, file }) => ({
              value: id,
              label: `${code} · ${file}`,
            }))}
            value={recording}
            onChange={(id) => id && setRecording(id)}
          />
          {kind === "sweep" ? (
            <>
              <Select
                label="Recipe"
                allowDeselect={false}
                data={names}
                value={recipe}
                onChange={(name) => name && setRecipe(name)}
              />
              {sweep.fields}
            </>
          ) : (
            <MultiSelect
              label="Recipes"
              clearable
              hidePickedOptions
              data={names}
              value={ranked}
              onChange={setRanked}
            />
          )}
          <NumberInput
            label="Plantings"
            description="Each is a copy with other artefacts. More give a surer answer, and take longer."
            min={1}
            max={50}
            allowDecimal={false}
            styles={{ wrapper: { width: 120 } }}
            value={plantings}
            onChange={setTyped}
          />
          <ErrorMessage error={start.error} />
          <Group>
            <Button type="submit" loading={start.isPending}>
              Start
            </Button>
            {kind === "rank" && (
              <Text size="xs" c="dimmed">
                This takes as long as {ranked.length * (Number(plantings) + 1)} cleanings.
              </Text>
            )}
          </Group>
        </Stack>
      </form>
    </Paper>
  );
}

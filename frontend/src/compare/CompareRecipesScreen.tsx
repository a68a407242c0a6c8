import { Button, Grid, Group, Paper, Text, Title } from "@mantine/core";
import { Info } from "lucide-react";
import { useState } from "react";
import { Link, useNavigate, useParams } from "react-router";

import type { RecipeComparison, Study, UsedRecipe } from "../api/types";
import { Chart } from "../charts/Chart";
import { formatMoment, plural } from "../format";
import { Awaiting, Notice, Warning } from "../shell/Notice";
import { Page } from "../shell/Page";
import { useStudy } from "../studies/queries";
import { useRecipeComparison, useUsedRecipes } from "./queries";
import { LETTERS, PairPicker, usePair } from "./sides";
import { comparisonOf, FigureTable, RecordingTable } from "./StudyTables";

const NAMED_AT_MOST = 12;

/** Two recipes across a study. */
export function CompareRecipesScreen() {
  const { studyId = "" } = useParams();
  const study = useStudy(studyId);
  const recipes = useUsedRecipes(studyId);
  return (
    <Page title="Compare recipes" study={study.data}>
      {study.data && recipes.data ? (
        <Chooser study={study.data} recipes={recipes.data} />
      ) : (
        <Awaiting query={study.data ? recipes : study} what="the study" />
      )}
    </Page>
  );
}

function Chooser({ study, recipes }: { study: Study; recipes: UsedRecipe[] }) {
  const pair = usePair(recipes.map(({ key }) => key));
  const { a, b } = pair;
  const options = recipes.map(({ key, name, n_recordings: count, first_used: since }) => {
    // A recipe that was edited keeps its name.
    const isAmbiguous = recipes.filter((other) => other.name === name).length > 1;
    const version = since ? `as of ${formatMoment(since)}` : `version ${key.slice(0, 6)}`;
    const facts = [name, isAmbiguous && version, plural(count, "recording")];
    return { value: key, label: facts.filter(Boolean).join(" · ") };
  });
  return (
    <>
      <Group>
        <Title order={1}>Compare recipes</Title>
        <PairPicker noun="Recipe" options={options} pair={pair} />
        {study.role === "coordinator" && (
          <Button
            component={Link}
            to={`/studies/${study.id}/recipes`}
            variant="default"
            size="xs"
            ml="auto"
          >
            Try or apply a recipe
          </Button>
        )}
      </Group>
      {a && b && a !== b ? (
        <Comparison studyId={study.id} a={a} b={b} />
      ) : recipes.length < 2 ? (
        <Notice
          title="A comparison needs the runs of two recipes"
          text="Try a second recipe on some recordings, or apply it to the study. Earlier runs stay."
        />
      ) : (
        <Notice title="Choose two different recipes" />
      )}
    </>
  );
}

function Comparison({ studyId, a, b }: { studyId: string; a: string; b: string }) {
  const query = useRecipeComparison(studyId, a, b);
  const navigate = useNavigate();
  const [chosen, choose] = useState("time_kept");
  if (!query.data) return <Awaiting query={query} what="the comparison" />;
  const { recordings, figures } = query.data;
  const shown = figures.find(({ summary }) => summary.name === chosen) ?? figures[0];
  const open = (id: string) => {
    const address = comparisonOf(recordings.find((recording) => recording.id === id));
    if (address) void navigate(address);
  };
  return (
    <>
      <Gaps recordings={recordings} />
      {shown && (
        <Grid align="stretch">
          <Grid.Col span={{ base: 12, md: 5 }}>
            <Paper component="section" aria-label="Figures" withBorder p="xs" h="100%">
              <FigureTable
                figures={figures.map(({ summary }) => summary)}
                shown={shown.summary}
                onChoose={choose}
              />
            </Paper>
          </Grid.Col>
          <Grid.Col span={{ base: 12, md: 7 }}>
            <Paper component="section" aria-label="Plot" withBorder p="sm" h="100%">
              <Chart key={shown.summary.name} figure={shown.chart} height={380} onPick={open} />
              <Text size="xs" c="dimmed">
                {shown.summary.meaning} Overrides are applied. Click a point to compare that
                recording’s runs.
              </Text>
            </Paper>
          </Grid.Col>
        </Grid>
      )}
      <Paper component="section" aria-label="Recordings" withBorder p="xs">
        <RecordingTable
          recordings={recordings}
          figures={figures.map(({ summary }) => summary)}
          shown={shown?.summary}
        />
      </Paper>
    </>
  );
}

function Gaps({ recordings }: Pick<RecipeComparison, "recordings">) {
  const sentence = (what: string, some: typeof recordings) => {
    const codes = some.slice(0, NAMED_AT_MOST).map(({ code }) => code);
    const rest = some.length > codes.length ? ` and ${some.length - codes.length} more` : "";
    return some.length > 0 ? [`${what}: ${codes.join(", ")}${rest}.`] : [];
  };
  const paired = recordings.filter(({ a, b }) => a && b);
  const sentences = [
    ...LETTERS.flatMap((letter) =>
      sentence(
        `No run with ${letter.toUpperCase()}`,
        recordings.filter((one) => !one[letter]),
      ),
    ),
    ...sentence(
      "Cleaned under earlier settings, so more than the recipe may differ",
      paired.filter(({ a, b }) => a?.outdated || b?.outdated),
    ),
  ];
  if (sentences.length === 0) return null;
  return (
    <Warning icon={<Info size={16} />}>
      <b>
        Both runs exist for {paired.length} of {plural(recordings.length, "recording")}, and only
        those are compared.
      </b>{" "}
      {sentences.join(" ")}
    </Warning>
  );
}

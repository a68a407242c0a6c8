import { Anchor, Button, Group, Text } from "@mantine/core";
import { ChevronRight } from "lucide-react";
import { Link, useParams } from "react-router";

import type { Recording, RunSummary } from "../api/types";
import { useMay } from "../people/roles";
import { useRecording, useRuns } from "../review/queries";
import review from "../review/review.module.css";
import { factsOf } from "../review/runs";
import { Header } from "../shell/Header";
import { Awaiting, Notice } from "../shell/Notice";
import { useStudy } from "../studies/queries";
import { RunsWorkspace } from "./RunsWorkspace";
import { PairPicker, usePair } from "./sides";

/** Two runs of one recording, side by side. */
export function CompareRunsScreen() {
  const { recordingId = "" } = useParams();
  const recording = useRecording(recordingId);
  const runs = useRuns(recordingId);
  return (
    <div className={review.screen}>
      <title>Compare runs · Eegret</title>
      {recording.data && runs.data ? (
        <Chooser recording={recording.data} runs={runs.data} />
      ) : (
        <>
          <Header />
          <Awaiting query={recording.data ? runs : recording} what="the recording" />
        </>
      )}
    </div>
  );
}

function Chooser({ recording, runs }: { recording: Recording; runs: RunSummary[] }) {
  const study = useStudy(recording.study_id).data;
  const coordinates = useMay(recording.study_id, "coordinate");
  const pair = usePair(
    runs.toSorted((one, other) => Number(other.current) - Number(one.current)).map(({ id }) => id),
  );
  const [a, b] = [pair.a, pair.b].map((id) => runs.find((run) => run.id === id));
  const options = runs.map((run) => ({
    value: run.id,
    label: `${run.recipe_name} · ${factsOf(run)}`,
  }));
  const recipes = `/studies/${recording.study_id}/recipes`;
  return (
    <>
      <Header study={study}>
        <ChevronRight size={14} />
        <Anchor
          component={Link}
          to={`/recordings/${recording.id}`}
          size="sm"
          title={recording.file ?? undefined}
        >
          {recording.code}
        </Anchor>
        <ChevronRight size={14} />
        <Text component="h1" size="sm" fw={650} mr="xs">
          Compare runs
        </Text>
        <PairPicker noun="Run" options={options} pair={pair} />
        {a && b && a.recipe_key !== b.recipe_key && (
          <Group ml="auto" gap="xs" wrap="nowrap">
            {coordinates && (
              <Button
                component={Link}
                to={`${recipes}?recipe=${encodeURIComponent(b.recipe_name)}`}
                variant="default"
                size="xs"
              >
                Apply or edit B’s recipe
              </Button>
            )}
            <Button
              component={Link}
              to={`/studies/${recording.study_id}/compare?a=${a.recipe_key}&b=${b.recipe_key}`}
              variant="default"
              size="xs"
            >
              Across the study
            </Button>
          </Group>
        )}
      </Header>
      {a && b && a !== b ? (
        <RunsWorkspace key={a.id + b.id} recordingId={recording.id} a={a.id} b={b.id} />
      ) : runs.length < 2 ? (
        <Notice
          title={`${recording.code} has ${runs.length === 0 ? "no run" : "only one run"}`}
          text="Once a coordinator has tried another recipe on it, you can compare the two here."
        >
          {coordinates && (
            <Button component={Link} to={recipes} variant="default" size="xs">
              Go to the recipes
            </Button>
          )}
        </Notice>
      ) : (
        <Notice title="Choose two different runs" text="This recording’s runs are listed above." />
      )}
    </>
  );
}

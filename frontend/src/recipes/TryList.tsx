import { Anchor, Button, Group, Paper, Table, Text, Title } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Columns2 } from "lucide-react";
import { Link } from "react-router";

import { api, body } from "../api/client";
import type { RecipeDetails, Recording, Task, Try } from "../api/types";
import { isUnderWay } from "../jobs/status";
import { ErrorMessage } from "../shell/Notice";
import { usePages } from "../shell/usePages";
import { refreshStudy } from "../studies/queries";
import { useLiveRecordings, useRecordings } from "../study/recordings";
import { RunProgress } from "../study/status";
import { runComparisonLink, runLink, studyComparisonLink } from "./links";
import { recipeParams, useRecipes, useTries } from "./queries";

/** The comparison with the current run, or the run alone where there is no other. */
export function resultLink({ id, run_id: current }: Recording, runId: string): string {
  return current && current !== runId ? runComparisonLink(id, current, runId) : runLink(id, runId);
}

const PAGE_SIZE = 100;

interface Props {
  studyId: string;
  recipe: RecipeDetails;
  tasks: Task[];
}

/** The recordings that have, or are getting, a run of this recipe beside their current one. */
export function TryList({ studyId, recipe, tasks }: Props) {
  useLiveRecordings(studyId);
  const recordings = new Map(useRecordings(studyId).data?.map((one) => [one.id, one]));
  const recipes = useRecipes(studyId).data ?? [];
  const tries = useTries(studyId, recipe.name);
  const params = recipeParams(studyId, recipe.name);
  const stop = useMutation({
    mutationFn: () =>
      body(api.DELETE("/api/v1/studies/{study_id}/recipes/{name}/tries", { params })),
    onSuccess: () => refreshStudy(studyId),
  });

  const rows = (tries.data ?? []).flatMap((tried) => {
    const recording = recordings.get(tried.recording_id);
    return recording && !(tried.run_id && tried.run_id === recording.run_id)
      ? [{ tried, recording }]
      : [];
  });
  const { onPage, pager } = usePages(rows, PAGE_SIZE);
  if (rows.length === 0) return !tries.data && <ErrorMessage error={tries.error} />;
  const ready = rows.filter(({ tried }) => tried.run_id);
  const compared = tasks.filter(({ id }) => ready.some((row) => row.recording.task_id === id));
  const rivals = recipes.filter(
    ({ name, key }) => key !== recipe.key && compared.some((task) => task.recipe === name),
  );
  return (
    <Paper component="section" aria-label="Tries" withBorder p="md">
      <Group gap="xs" mb={6}>
        <Title order={2}>Tried and earlier runs</Title>
        <Text size="xs" c="dimmed" me="auto">
          {ready.length} of {rows.length} ready
        </Text>
        {tries.data?.some(isUnderWay) && (
          <Button
            size="xs"
            variant="default"
            loading={stop.isPending}
            onClick={() => stop.mutate()}
          >
            Stop the rest
          </Button>
        )}
        {rivals.map(({ name, key }) => (
          <Button
            key={name}
            component={Link}
            to={studyComparisonLink(studyId, key, recipe.key)}
            size="xs"
            variant="light"
            leftSection={<Columns2 size={14} />}
          >
            Compare with {name} across the study
          </Button>
        ))}
      </Group>
      <ErrorMessage error={stop.error} />
      <Table.ScrollContainer minWidth={600} maxHeight={260} type="native">
        <Table layout="fixed" verticalSpacing={5} horizontalSpacing={0}>
          <Table.Tbody>
            {onPage.map(({ tried, recording }) => (
              <Table.Tr key={recording.id}>
                <Table.Td w={72} fw={600}>
                  {recording.code}
                </Table.Td>
                <Table.Td w="33%" pr="md">
                  {recording.file}
                </Table.Td>
                <Table.Td>
                  {tried.run_id ? (
                    <Group gap="lg">
                      {recording.run_id && (
                        <Anchor component={Link} to={resultLink(recording, tried.run_id)} size="sm">
                          Compare with the current run
                        </Anchor>
                      )}
                      <Anchor component={Link} to={runLink(recording.id, tried.run_id)} size="sm">
                        Open
                      </Anchor>
                    </Group>
                  ) : (
                    <TryStanding tried={tried} />
                  )}
                </Table.Td>
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      </Table.ScrollContainer>
      {pager}
    </Paper>
  );
}

export function TryStanding({ tried }: { tried: Try }) {
  if (tried.status === "running") return <RunProgress recording={tried} />;
  const failed = tried.status === "failed";
  return (
    <Text size="sm" c={failed ? "red" : "dimmed"} role={failed ? "alert" : undefined}>
      {tried.message ?? "Waiting for a worker"}
    </Text>
  );
}

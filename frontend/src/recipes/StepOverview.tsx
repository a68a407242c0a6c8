import { Paper, Table, Text, Title } from "@mantine/core";

import type { Catalogue, RecipeDetails } from "../api/types";
import classes from "./recipes.module.css";

export function StepOverview({
  recipe,
  catalogue,
}: {
  recipe: RecipeDetails;
  catalogue: Catalogue;
}) {
  const { steps } = recipe.content;
  return (
    <Paper component="section" aria-label="Steps" withBorder p="md">
      <Title order={2} mb={6}>
        Steps
      </Title>
      <Table layout="fixed" verticalSpacing={4} horizontalSpacing={0} withRowBorders={false}>
        <Table.Thead fz="xs" c="dimmed">
          <Table.Tr>
            <Table.Th w={130}>Stage</Table.Th>
            <Table.Th w={300}>Step</Table.Th>
            <Table.Th>In a methods section</Table.Th>
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {steps.map(({ step, stage, enabled }, index) => {
            const begins = steps[index - 1]?.stage !== stage;
            return (
              <Table.Tr key={index} className={classes.overview} data-begins={begins || undefined}>
                <Table.Td fw={600}>{begins && stage}</Table.Td>
                <Table.Td pr="md" c={enabled ? undefined : "dimmed"}>
                  {index + 1}. {catalogue.steps.find(({ name }) => name === step)?.title ?? step}
                </Table.Td>
                <Table.Td>
                  <Text size="sm" c="dimmed" fs={enabled ? undefined : "italic"}>
                    {enabled ? recipe.sentences[index] : "Switched off"}
                  </Text>
                </Table.Td>
              </Table.Tr>
            );
          })}
        </Table.Tbody>
      </Table>
    </Paper>
  );
}

import { Paper, Stack, Text, Title } from "@mantine/core";

import type { Catalogue, RecipeDetails, RecipeForm } from "../api/types";
import { differences } from "./differences";

interface Props {
  recipe: RecipeForm;
  origin: RecipeDetails;
  catalogue: Catalogue;
}

export function DifferenceList({ recipe, origin, catalogue }: Props) {
  const found = differences(recipe, origin.content, catalogue);
  return (
    <Paper component="section" aria-label="Differences" withBorder p="md">
      <Stack gap={6}>
        <Title order={2}>Differences from {origin.name}</Title>
        {found.length === 0 && (
          <Text size="sm" c="dimmed">
            None: it cleans exactly as {origin.name} does.
          </Text>
        )}
        {found.map(({ subject, change }, index) => (
          <div key={index}>
            {found[index - 1]?.subject !== subject && (
              <Text size="xs" c="dimmed">
                {subject}
              </Text>
            )}
            <Text size="sm">{change}</Text>
          </div>
        ))}
      </Stack>
    </Paper>
  );
}

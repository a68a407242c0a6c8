import { Paper, SimpleGrid, Text } from "@mantine/core";

import type { Plate } from "../api/types";
import { Chart } from "../review/charts/Chart";

export function Plates({ plates, columns = 1 }: { plates: Plate[]; columns?: number }) {
  return (
    <SimpleGrid cols={columns} spacing="xs">
      {plates.map(({ figure, caption }, index) => (
        <Paper key={index} component="figure" withBorder p="xs" m={0}>
          <Chart figure={figure} legend />
          <Text component="figcaption" size="xs" c="dimmed">
            {caption}
          </Text>
        </Paper>
      ))}
    </SimpleGrid>
  );
}

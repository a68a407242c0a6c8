import { SimpleGrid } from "@mantine/core";

import type { Plate } from "../api/types";
import { Captioned } from "../charts/Captioned";
import { Chart } from "../charts/Chart";

export function Plates({ plates, columns = 1 }: { plates: Plate[]; columns?: number }) {
  return (
    <SimpleGrid cols={columns} spacing="xs">
      {plates.map(({ figure, caption }, index) => (
        <Captioned key={index} caption={caption}>
          <Chart figure={figure} legend />
        </Captioned>
      ))}
    </SimpleGrid>
  );
}

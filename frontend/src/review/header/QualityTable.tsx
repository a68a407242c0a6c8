import { Table, Text } from "@mantine/core";

import type { Measures } from "../../api/types";
import { formatQuantity } from "../../format";
import { RatingBadge } from "../../shell/RatingBadge";

export function QualityTable({ measures }: { measures: Measures }) {
  return (
    <Table verticalSpacing={5}>
      <Table.Thead>
        <Table.Tr>
          <Table.Th>Figure</Table.Th>
          <Table.Th w={100} ta="right">
            Before
          </Table.Th>
          <Table.Th w={100} ta="right">
            After
          </Table.Th>
          <Table.Th w={90}>Rating</Table.Th>
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {measures.figures.map(({ name, label, meaning, before, after, unit, rating }) => (
          <Table.Tr key={name}>
            <Table.Td>
              {label}
              <Text size="xs" c="dimmed">
                {meaning}
              </Text>
            </Table.Td>
            <Table.Td ta="right" c="dimmed">
              {formatQuantity(before, unit)}
            </Table.Td>
            <Table.Td ta="right" fw={600}>
              {formatQuantity(after, unit)}
            </Table.Td>
            <Table.Td>{rating && <RatingBadge rating={rating} />}</Table.Td>
          </Table.Tr>
        ))}
        {Object.entries(measures.conditions).map(([condition, { kept, total }]) => (
          <Table.Tr key={condition}>
            <Table.Td>Epochs of “{condition}”</Table.Td>
            <Table.Td ta="right" c="dimmed">
              {total}
            </Table.Td>
            <Table.Td ta="right" fw={600}>
              {kept}
            </Table.Td>
            <Table.Td />
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}

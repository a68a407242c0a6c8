import { Table } from "@mantine/core";

import type { TuningDetails } from "../api/types";

export function ResultTable({ report }: { report: NonNullable<TuningDetails["report"]> }) {
  return (
    <Table verticalSpacing={3} tabularNums fz="xs">
      <Table.Thead>
        <Table.Tr>
          {report.columns.map((column, place) => (
            <Table.Th key={column} ta={place > 0 ? "right" : undefined}>
              {column}
            </Table.Th>
          ))}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {report.lines.map(({ label, cells, error, is_best: isBest }) => (
          <Table.Tr
            key={label}
            bg={isBest ? "var(--eegret-selected)" : undefined}
            fw={isBest ? 600 : undefined}
          >
            <Table.Td style={{ whiteSpace: "nowrap" }}>{label}</Table.Td>
            {cells.map((cell, place) => (
              <Table.Td key={place} ta="right">
                {cell}
              </Table.Td>
            ))}
            {error && (
              <Table.Td colSpan={report.columns.length - 1} c="red">
                {error}
              </Table.Td>
            )}
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}

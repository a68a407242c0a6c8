import { Button, Group, Paper, Table, Text, Title } from "@mantine/core";
import { Download } from "lucide-react";

import type { TablePreview } from "../api/types";
import classes from "./results.module.css";

const DIGITS = new Intl.NumberFormat("en", {
  minimumSignificantDigits: 4,
  maximumSignificantDigits: 4,
  maximumFractionDigits: 0,
  roundingPriority: "morePrecision",
  useGrouping: false,
});

const HEADINGS: Record<string, string> = { sd: "SD", se: "SE", sme: "SME", r: "r", n: "n" };

type Column = TablePreview["columns"][number];

function headingOf({ name, unit }: Column): string {
  const words = name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());
  return `${HEADINGS[name] ?? words}${unit && ` (${unit})`}`;
}

function textOf(cell: string | number | null | undefined, { kind }: Column): string {
  if (kind === "text") return String(cell ?? "");
  if (typeof cell !== "number") return "–";
  if (kind === "integer" || cell === 0) return String(cell);
  return (Math.abs(cell) < 1e-4 ? cell.toExponential(1) : DIGITS.format(cell)).replace("-", "−");
}

/** The first rows of a table, without the labels that none of them has. */
export function PreviewTable({ table, href }: { table: TablePreview; href: string }) {
  const { title, rows, n_rows: nRows } = table;
  const columns = [...table.columns.entries()].filter(
    ([place, { kind }]) => kind !== "text" || rows.some((row) => row[place]),
  );
  const side = ({ kind }: Column) => (kind === "text" ? undefined : "right");
  return (
    <Paper withBorder p="sm">
      <Group gap="xs" wrap="nowrap" mb={6}>
        <Title order={3} size="h2">
          {title}
        </Title>
        <Text size="xs" c="dimmed" me="auto">
          {rows.length < nRows && `The first ${rows.length} of ${nRows} rows`}
        </Text>
        <Button
          component="a"
          href={href}
          download
          variant="default"
          size="compact-xs"
          flex="none"
          aria-label={`CSV: ${title}`}
          leftSection={<Download size={12} />}
        >
          CSV
        </Button>
      </Group>
      <div className={classes.scroller} role="group" aria-label={title} tabIndex={0}>
        <Table verticalSpacing={3} stickyHeader highlightOnHover aria-label={title}>
          <Table.Thead>
            <Table.Tr>
              {columns.map(([place, column]) => (
                <Table.Th key={place} ta={side(column)} title={column.meaning}>
                  {headingOf(column)}
                </Table.Th>
              ))}
            </Table.Tr>
          </Table.Thead>
          <Table.Tbody>
            {rows.map((row, index) => (
              <Table.Tr key={index}>
                {columns.map(([place, column]) => (
                  <Table.Td key={place} ta={side(column)}>
                    {textOf(row[place], column)}
                  </Table.Td>
                ))}
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      </div>
    </Paper>
  );
}

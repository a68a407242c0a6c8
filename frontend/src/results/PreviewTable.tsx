import { Button, Group, Paper, Table, Text, Title } from "@mantine/core";
import { Download } from "lucide-react";
import { useState } from "react";

import type { TablePreview } from "../api/types";
import classes from "./results.module.css";

const DIGITS = new Intl.NumberFormat("en", {
  minimumSignificantDigits: 4,
  maximumSignificantDigits: 4,
  maximumFractionDigits: 0,
  roundingPriority: "morePrecision",
  useGrouping: false,
});

const FIRST_ROWS = 28;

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

/** The first rows of a table, without the columns that are empty in all of them. */
export function PreviewTable({ table, href }: { table: TablePreview; href: string }) {
  const { title, rows, n_rows: nRows } = table;
  const [showsMore, setShowsMore] = useState(false);
  const shown = showsMore ? rows : rows.slice(0, FIRST_ROWS);
  // A subject is only the site and the participant in one.
  const columns = [...table.columns.entries()].filter(
    ([place, { name }]) => name !== "subject" && rows.some((row) => (row[place] ?? "") !== ""),
  );
  const side = ({ kind }: Column) => (kind === "text" ? undefined : "right");
  return (
    <Paper withBorder p="sm">
      <Group gap="xs" wrap="nowrap" mb={6}>
        <Title order={3} size="h2">
          {title}
        </Title>
        <Text size="xs" c="dimmed" me="auto">
          {shown.length < nRows && `The first ${shown.length} of ${nRows} rows`}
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
        <Table verticalSpacing={3} highlightOnHover aria-label={title}>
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
            {shown.map((row, index) => (
              <Table.Tr key={index}>
                {columns.map(([place, column]) => (
                  <Table.Td
                    key={place}
                    ta={side(column)}
                    data-prose={column.name === "remark" || undefined}
                  >
                    {textOf(row[place], column)}
                  </Table.Td>
                ))}
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      </div>
      {shown.length < rows.length && (
        <Button variant="subtle" size="compact-xs" mt={6} onClick={() => setShowsMore(true)}>
          Show {rows.length < nRows ? "the first" : "all"} {rows.length} rows
        </Button>
      )}
    </Paper>
  );
}

import { Group, Paper, Table, Title } from "@mantine/core";
import type { ReactNode } from "react";

/** A span of time, in its largest unit. `now` is the server's, since a browser's clock can be off. */
export function formatSince(iso: string | null, now: string): string {
  if (!iso) return "–";
  const seconds = Math.max(0, Date.parse(now) - Date.parse(iso)) / 1000;
  if (seconds < 120) return `${Math.floor(seconds)} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800
    ? `${Math.floor(seconds / 3600)} h`
    : `${Math.floor(seconds / 86_400)} days`;
}

interface CardProps {
  title: string;
  aside?: ReactNode;
  children: ReactNode;
}

export function Card({ title, aside, children }: CardProps) {
  return (
    <Paper component="section" aria-label={title} withBorder p="md" miw={0}>
      <Group justify="space-between" mb="xs">
        <Title order={2}>{title}</Title>
        {aside}
      </Group>
      {children}
    </Paper>
  );
}

/** The headings in `numbers` stand to the right. */
export function Head({ texts, numbers = [] }: { texts: string[]; numbers?: string[] }) {
  return (
    <Table.Thead>
      <Table.Tr>
        {[...texts, ...numbers].map((heading) => (
          <Table.Th key={heading} ta={numbers.includes(heading) ? "right" : undefined}>
            {heading}
          </Table.Th>
        ))}
      </Table.Tr>
    </Table.Thead>
  );
}

import { Progress, Table, Text } from "@mantine/core";

import type { Operation } from "../api/types";
import { formatBytes, formatSince, plural } from "../format";
import { Card } from "./Card";

const KINDS = {
  sources: "Uploaded files",
  runs: "Runs",
  results: "Results",
  releases: "Releases",
  cache: "Cache",
  scratch: "Temporary files",
  database: "Database",
};

export function DiskCard({ operation }: { operation: Operation }) {
  const { disk, at, concerns, unfinished_uploads: unfinished } = operation;
  const { use, free_bytes: free, total_bytes: total } = disk;
  const isLow = concerns.some(({ code }) => code === "low_disk");
  const aside = (
    <Text size="sm">
      <b>{formatBytes(free)}</b> free of {formatBytes(total)}
    </Text>
  );
  return (
    <Card title="Disk" aside={aside}>
      <Progress
        aria-label="Share of the disk in use"
        color={isLow ? "red" : undefined}
        value={100 * (1 - free / total)}
        mb="xs"
      />
      {use && (
        <Table horizontalSpacing={0} verticalSpacing={2}>
          <Table.Tbody>
            {Object.entries(KINDS).map(([kind, label]) => (
              <Table.Tr key={kind}>
                <Table.Td>{label}</Table.Td>
                <Table.Td ta="right">{formatBytes(use.n_bytes[kind] ?? 0)}</Table.Td>
              </Table.Tr>
            ))}
          </Table.Tbody>
        </Table>
      )}
      <Text size="xs" c="dimmed" mt="xs">
        {use ? `Measured ${formatSince(use.measured_at, at)} ago.` : "Its use is being measured."}{" "}
        {unfinished.batches > 0 &&
          `${plural(unfinished.batches, "unfinished upload")}, with ${formatBytes(unfinished.received_bytes)} so far. One that is left for a week is removed.`}
      </Text>
    </Card>
  );
}

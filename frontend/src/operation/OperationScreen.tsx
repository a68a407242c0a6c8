import { Anchor, SimpleGrid, Table, Text, Title } from "@mantine/core";
import { CircleAlert } from "lucide-react";
import { Link } from "react-router";

import type { Operation } from "../api/types";
import { formatSince } from "../format";
import { Awaiting, Warning } from "../shell/Notice";
import { Page } from "../shell/Page";
import { TableHead } from "../shell/TableHead";
import { Card } from "./Card";
import { DiskCard } from "./DiskCard";
import { JobsCard } from "./JobsCard";
import { useOperation } from "./queries";

export function OperationScreen() {
  const query = useOperation();
  const operation = query.data;
  return (
    <Page title="Server">
      <div>
        <Title order={1}>Server</Title>
        {operation && (
          <Text size="sm" c="dimmed">
            Eegret {operation.version}. This page keeps itself up to date.
          </Text>
        )}
      </div>
      {operation ? (
        <>
          {operation.concerns.map(({ code, message }) => (
            <Warning key={code} icon={<CircleAlert size={16} />}>
              {message}
            </Warning>
          ))}
          <SimpleGrid cols={{ base: 1, lg: 3 }}>
            <QueueCard operation={operation} />
            <WorkersCard operation={operation} />
            <DiskCard operation={operation} />
          </SimpleGrid>
          <JobsCard operation={operation} />
        </>
      ) : (
        <Awaiting query={query} what="the server’s state" />
      )}
    </Page>
  );
}

function QueueCard({ operation: { queue, at } }: { operation: Operation }) {
  return (
    <Card title="Queue">
      {queue.length === 0 ? (
        <Text size="sm" c="dimmed">
          No job is queued or running.
        </Text>
      ) : (
        <Table.ScrollContainer minWidth={0} maxHeight={280} type="native">
          <Table horizontalSpacing={6}>
            <TableHead texts={["Study", "Site"]} numbers={["Running", "Queued", "Oldest"]} />
            <Table.Tbody>
              {queue.map((row) => (
                <Table.Tr key={`${row.study_id} ${row.site}`}>
                  <Table.Td>
                    <Anchor component={Link} to={`/studies/${row.study_id}`} size="sm">
                      {row.study}
                    </Anchor>
                  </Table.Td>
                  <Table.Td>{row.site ?? "–"}</Table.Td>
                  <Table.Td ta="right">{row.running}</Table.Td>
                  <Table.Td ta="right">{row.queued.toLocaleString("en")}</Table.Td>
                  <Table.Td ta="right">{formatSince(row.waiting_since, at)}</Table.Td>
                </Table.Tr>
              ))}
            </Table.Tbody>
          </Table>
        </Table.ScrollContainer>
      )}
    </Card>
  );
}

function WorkersCard({ operation: { workers, version, at } }: { operation: Operation }) {
  return (
    <Card title="Workers">
      {workers.length === 0 ? (
        <Text size="sm" c="dimmed">
          No worker has been heard from in the last minute.
        </Text>
      ) : (
        <Table.ScrollContainer minWidth={0} maxHeight={280} type="native">
          <Table horizontalSpacing={6}>
            <TableHead texts={["Name", "Version"]} numbers={["Jobs", "Slots", "Up for"]} />
            <Table.Tbody>
              {workers.map((worker) => (
                <Table.Tr key={worker.name}>
                  <Table.Td style={{ overflowWrap: "anywhere" }}>{worker.name}</Table.Td>
                  <Table.Td c={worker.version === version ? undefined : "orange"}>
                    {worker.version}
                  </Table.Td>
                  <Table.Td ta="right">{worker.running}</Table.Td>
                  <Table.Td ta="right">{worker.slots}</Table.Td>
                  <Table.Td ta="right">{formatSince(worker.started_at, at)}</Table.Td>
                </Table.Tr>
              ))}
            </Table.Tbody>
          </Table>
        </Table.ScrollContainer>
      )}
    </Card>
  );
}

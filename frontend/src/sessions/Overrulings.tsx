import { Group, Paper, Progress, Table, Text, Title } from "@mantine/core";

import { formatQuantity, plural } from "../format";
import { KIND_TITLES } from "../review/items";
import { Awaiting, Notice } from "../shell/Notice";
import { useOverrulings } from "./queries";

const TITLE = "What reviewers overrule";

export function Overrulings({ studyId }: { studyId: string }) {
  const query = useOverrulings(studyId);
  const { n_reviews: reviews = 0, criteria = [], added = {} } = query.data ?? {};
  const missed = Object.entries(KIND_TITLES).flatMap(([kind, label]) =>
    added[kind] ? `${label.toLowerCase()} ${added[kind]}` : [],
  );
  return (
    <Paper component="section" aria-label={TITLE} withBorder p="md">
      <Title order={2}>{TITLE}</Title>
      {!query.data ? (
        <Awaiting query={query} what="the criteria" />
      ) : reviews === 0 ? (
        <Notice text="Once reviews are finished, this shows which of the machine’s criteria they overrule." />
      ) : (
        <>
          <Text size="sm" c="dimmed" mb="xs">
            In {plural(reviews, "finished review")} of this study. A criterion that is often
            overruled may be too strict for your data. What reviewers rejected, and the machine did
            not: {missed.join(", ") || "nothing"}.
          </Text>
          <Table verticalSpacing={4}>
            <Table.Thead>
              <Table.Tr>
                <Table.Th>Criterion</Table.Th>
                <Table.Th>On</Table.Th>
                <Table.Th ta="right">Rejected by it</Table.Th>
                <Table.Th ta="right">Kept by a reviewer</Table.Th>
                <Table.Th w="35%" pl="xl">
                  Share overruled
                </Table.Th>
              </Table.Tr>
            </Table.Thead>
            <Table.Tbody>
              {criteria.map(({ kind, criterion, rejected, restored }) => (
                <Table.Tr key={`${kind} ${criterion}`} c={restored ? undefined : "dimmed"}>
                  <Table.Td>{criterion}</Table.Td>
                  <Table.Td>{KIND_TITLES[kind]}</Table.Td>
                  <Table.Td ta="right">{rejected}</Table.Td>
                  <Table.Td ta="right">{restored}</Table.Td>
                  <Table.Td pl="xl">
                    <Group gap="sm" wrap="nowrap">
                      <Text inherit w={44} ta="right">
                        {formatQuantity(restored / rejected, "%")}
                      </Text>
                      <Progress
                        aria-hidden
                        flex={1}
                        size="sm"
                        color="violet"
                        value={(100 * restored) / rejected}
                      />
                    </Group>
                  </Table.Td>
                </Table.Tr>
              ))}
            </Table.Tbody>
          </Table>
        </>
      )}
    </Paper>
  );
}

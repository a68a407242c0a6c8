import { Anchor, Badge, Group, Table, Text } from "@mantine/core";
import { Link } from "react-router";

import type { Recording } from "../api/types";
import { formatDate, plural } from "../format";
import { useRuns } from "../review/queries";
import { Awaiting } from "../shell/Notice";
import { RatingBadge } from "../shell/RatingBadge";
import { runComparisonLink, runLink } from "../recipes/links";

/** A recording's current, earlier and tried runs. */
export function RunList({ recording: { id, run_id: current } }: { recording: Recording }) {
  const runs = useRuns(id);
  if (!runs.data) return <Awaiting query={runs} what="the runs" />;
  if (runs.data.length === 0) {
    return (
      <Text size="xs" c="dimmed">
        None has finished yet.
      </Text>
    );
  }
  return (
    <Table horizontalSpacing={4} verticalSpacing={4}>
      <Table.Tbody>
        {runs.data.map((run) => (
          <Table.Tr key={run.id}>
            <Table.Td pl={0}>
              <Anchor component={Link} to={runLink(id, run.id)} size="sm" fw={600}>
                {run.recipe_name}
              </Anchor>
            </Table.Td>
            <Table.Td>
              <RatingBadge rating={run.rating} />
            </Table.Td>
            <Table.Td fz="xs" c="dimmed">
              {run.created && `${formatDate(run.created)} · `}
              {plural(run.n_overrides, "override")}
              {run.outdated && " · earlier settings"}
            </Table.Td>
            <Table.Td pr={0}>
              <Group justify="flex-end">
                {run.current ? (
                  <Badge size="sm" tt="none" radius="sm">
                    Current
                  </Badge>
                ) : (
                  current && (
                    <Anchor component={Link} to={runComparisonLink(id, current, run.id)} size="xs">
                      Compare with current
                    </Anchor>
                  )
                )}
              </Group>
            </Table.Td>
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}

import { Anchor, Group, Paper, Stack, Text, Title } from "@mantine/core";
import { CircleCheck, Hourglass, TriangleAlert } from "lucide-react";
import { Link } from "react-router";

import type { Choose, Dashboard } from "./queries";

interface Props {
  dashboard: Dashboard;
  /** Whether the person sees only their own site. */
  isAlone: boolean;
  onShow: Choose;
}

export function Flags({ dashboard, isAlone, onShow }: Props) {
  const { sites, flags, tasks } = dashboard;
  const flagged = sites.filter(({ id }) => flags.some((flag) => flag.site_id === id));
  return (
    <Stack component="section" aria-label="Flags" gap="xs">
      {flagged.map((site) => (
        <Paper key={site.id} withBorder px="md" py="xs" bg="var(--eegret-stop)">
          <Group gap="xs" wrap="nowrap" mb={4}>
            <TriangleAlert size={16} color="var(--eegret-machine)" />
            <Title order={2} miw={0}>
              {site.name} needs attention
            </Title>
          </Group>
          <Stack component="ul" gap={4} m={0} pl={26} style={{ listStyle: "none" }}>
            {flags
              .filter((flag) => flag.site_id === site.id)
              .map(({ task_id: task, indicator, message, advice, recording_id: latest }) => (
                <Group component="li" key={task + message} wrap="nowrap" align="baseline">
                  <Text size="sm" flex={1} miw={0}>
                    {tasks.length > 1 && <b>{tasks.find(({ id }) => id === task)?.name} · </b>}
                    {message}{" "}
                    <Text span inherit c="dimmed">
                      {advice}
                    </Text>
                  </Text>
                  <Anchor
                    component="button"
                    size="sm"
                    onClick={() =>
                      onShow({ task, site: site.id, indicator: indicator ?? undefined })
                    }
                  >
                    Show
                  </Anchor>
                  <Anchor component={Link} to={`/recordings/${latest}`} size="sm">
                    Open the latest
                  </Anchor>
                </Group>
              ))}
          </Stack>
        </Paper>
      ))}
      {flagged.length === 0 && <NoFlags sites={sites} isAlone={isAlone} />}
    </Stack>
  );
}

function NoFlags({ sites, isAlone }: Pick<Dashboard, "sites"> & Pick<Props, "isAlone">) {
  const compared = sites.filter((site) => site.is_compared).length;
  const waiting = sites.length - compared;
  const text =
    compared === 0
      ? `Too few recordings to compare yet. That takes ${isAlone ? "6 of a task" : "3 of a task at each of two sites, or 6 at one"}.`
      : isAlone || sites.length === 1
        ? "Nothing is flagged. The latest recordings are compared with this site’s first ones."
        : `No site is flagged.${waiting > 0 ? ` Too few recordings to compare: ${waiting} of ${sites.length} sites.` : ""}`;
  return (
    <Paper withBorder px="md" py="xs">
      <Group gap="xs" wrap="nowrap">
        {compared > 0 ? (
          <CircleCheck size={16} color="var(--eegret-event)" />
        ) : (
          <Hourglass size={16} />
        )}
        <Text size="sm">{text}</Text>
      </Group>
    </Paper>
  );
}

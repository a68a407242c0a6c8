import { Group, NativeSelect, Paper, SegmentedControl, Stack, Table, Title } from "@mantine/core";
import { useState } from "react";

import { Awaiting, Notice } from "../shell/Notice";
import { Plates } from "./Plates";
import { useStatistics } from "./queries";

export function Statistics({ runId }: { runId: string }) {
  const [channel, setChannel] = useState<string>();
  const [stage, setStage] = useState<string>();
  const query = useStatistics(runId, channel);
  if (query.data === undefined) return <Awaiting query={query} what="the statistics" />;
  if (query.data === null) {
    return (
      <Notice
        title="This run has no channel statistics"
        text="A recipe keeps them if “statistics” is switched on in its peeks."
      />
    );
  }
  const { channels, histograms, stages, tables } = query.data;
  const table = tables.find(({ title }) => title === stage) ?? tables.at(-1);
  return (
    <Stack gap="xs" aria-busy={query.isFetching}>
      <Title order={2}>Across channels, before and after</Title>
      <Plates plates={[stages]} />
      <Group gap="xs">
        <Title order={2}>Amplitudes of</Title>
        <NativeSelect
          size="xs"
          aria-label="Channel"
          data={channels}
          value={channel ?? query.data.channel}
          onChange={({ target }) => setChannel(target.value)}
        />
      </Group>
      <Plates key={query.data.channel} plates={[histograms]} />
      <Group gap="xs">
        <Title order={2}>Each channel</Title>
        <SegmentedControl
          size="xs"
          data={tables.map(({ title }) => title)}
          value={table?.title}
          onChange={setStage}
        />
      </Group>
      <Paper withBorder>
        <Table
          data={{ head: table?.columns, body: table?.rows }}
          fz="xs"
          ta="right"
          verticalSpacing={2}
          highlightOnHover
          stickyHeader
          styles={{ th: { textAlign: "right" } }}
        />
      </Paper>
    </Stack>
  );
}

import { Center, Grid, Group, Radio, SimpleGrid, Stack, Text } from "@mantine/core";

import type { Preview } from "../api/types";
import { Notice } from "../shell/Notice";
import { CapMap, electrodesOf } from "../sites/CapMap";
import { type Placement, PositionsFields } from "../sites/PositionsFields";
import classes from "./questions.module.css";
import { SignalPreview } from "./SignalPreview";

const MAP_SIZE = 440;

interface Props {
  preview: Preview;
  value: Placement;
  onChange: (value: Placement) => void;
}

export function CapChoice({ preview: { caps, signal }, value, onChange }: Props) {
  const fitting = caps.find(({ name }) => name === value.cap);
  return (
    <Grid gap="xl">
      <Grid.Col span={6.5}>
        <Stack gap="sm">
          {caps.length > 0 && (
            <Radio.Group
              label="Caps that fit this file’s labels"
              value={fitting?.name ?? null}
              onChange={(cap) => onChange({ cap, positions: null })}
            >
              <SimpleGrid cols={2} spacing="xs" mt={4}>
                {caps.map(({ name, title, channels }) => (
                  <Radio.Card key={name} value={name} className={classes.choice}>
                    <Group gap="xs" wrap="nowrap">
                      <Radio.Indicator size="xs" />
                      <Stack gap={0} flex={1} miw={0}>
                        <Text size="sm" fw={600}>
                          {name}
                        </Text>
                        <Text size="xs" c="dimmed">
                          {title}
                        </Text>
                      </Stack>
                      <CapMap electrodes={channels} size={72} />
                    </Group>
                  </Radio.Card>
                ))}
              </SimpleGrid>
            </Radio.Group>
          )}
          <PositionsFields
            label={caps.length ? "Another cap" : "Cap"}
            placeholder="Search all caps"
            value={fitting ? {} : value}
            onChange={onChange}
          />
          <SignalPreview signal={signal} height={260} />
        </Stack>
      </Grid.Col>
      <Grid.Col span={5.5}>
        <Center h="100%" mih={MAP_SIZE}>
          <ChosenMap fitting={fitting} value={value} />
        </Center>
      </Grid.Col>
    </Grid>
  );
}

function ChosenMap({ fitting, value }: { fitting?: Preview["caps"][number]; value: Placement }) {
  const electrodes = fitting?.channels ?? (value.positions && electrodesOf(value.positions));
  if (!electrodes) {
    return (
      <Notice
        text={
          value.cap
            ? "This cap is not among those that fit, so it has no head map here. If the file’s labels are not its electrodes’ names, rename them in the site’s profile."
            : "Choose a cap to see where it puts each of this file’s channels."
        }
      />
    );
  }
  return (
    <Stack gap={0} align="center">
      <CapMap electrodes={electrodes} size={MAP_SIZE} named />
      <Text size="xs" c="dimmed" ta="center">
        Compare this with the lab’s own layout. A wrong cap repairs channels from the wrong
        neighbours.
      </Text>
    </Stack>
  );
}

import { Box, Checkbox, Group, Loader, NativeSelect, Stack, Text } from "@mantine/core";
import { useSetState } from "@mantine/hooks";

import { formatQuantity } from "../format";
import { timesInWords } from "../review/items";
import { Awaiting, Notice } from "../shell/Notice";
import { Plates } from "./Plates";
import { usePeeks } from "./queries";

export function Peeks({ runId }: { runId: string }) {
  const [choice, choose] = useSetState({ window: 0, page: 0, one_scale: true });
  const query = usePeeks(runId, choice);
  if (!query.data) return <Awaiting query={query} what="the peeks" />;
  const { windows, pages, channels, components } = query.data;
  if (windows.length === 0) {
    return (
      <Notice
        title="This run has no peeks"
        text="Its recipe asks for none, or no window fitted into the recording."
      />
    );
  }
  const select = (label: string, field: "window" | "page", labels: string[]) => (
    <Group component="label" gap={6} wrap="nowrap">
      {label}
      <NativeSelect
        size="xs"
        aria-label={label}
        value={choice[field]}
        data={labels.map((text, index) => ({ value: String(index), label: text }))}
        onChange={({ target }) => choose({ [field]: Number(target.value) })}
      />
    </Group>
  );
  const fate = (share: number) =>
    share === 1 ? ", removed" : share > 0 ? `, ${formatQuantity(share, "%")} rejected` : "";
  return (
    <Stack gap="xs" aria-busy={query.isFetching}>
      <Group>
        {select(
          "Window",
          "window",
          windows.map((one) => timesInWords(one) + fate(one.rejected)),
        )}
        {select("Channels", "page", pages)}
        <Checkbox
          size="xs"
          label="One scale for all stages"
          checked={choice.one_scale}
          onChange={({ target }) => choose({ one_scale: target.checked })}
        />
        {query.isFetching && <Loader size="xs" />}
        <Text size="xs" c="dimmed" ml="auto">
          The same window as each stage left it, without your overrides. Drag to zoom.
        </Text>
      </Group>
      <Box key={query.dataUpdatedAt} opacity={query.isPlaceholderData ? 0.5 : 1}>
        <Plates plates={[...channels, ...components]} columns={2} />
      </Box>
    </Stack>
  );
}

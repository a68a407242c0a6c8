import { Stack, Text, Title } from "@mantine/core";

import type { Plate } from "../api/types";
import { Awaiting } from "../shell/Notice";
import { Plates } from "./Plates";
import { useArtefacts } from "./queries";

export function Artefacts({ runId }: { runId: string }) {
  const query = useArtefacts(runId);
  if (!query.data) return <Awaiting query={query} what="the plots" />;
  const { blinks, components, segments, n_segments: total } = query.data;
  const section = (title: string, plates: Plate[], columns: number, text: string) => (
    <Stack component="section" aria-label={title} gap={4}>
      <Title order={2}>{title}</Title>
      <Text size="sm" c="dimmed">
        {text}
      </Text>
      <Plates plates={plates} columns={columns} />
    </Stack>
  );
  return (
    <Stack>
      {section(
        "Blinks",
        blinks ? [blinks] : [],
        2,
        blinks
          ? "With your overrides applied, like all on this tab."
          : "No step detected a blink in the time that is kept.",
      )}
      {section(
        "Components",
        components,
        1,
        components.length > 0 ? "" : "This run judges no components.",
      )}
      {section(
        "Rejected spans",
        segments,
        3,
        total === 0
          ? "No span is rejected."
          : `${segments.length < total ? `The longest ${segments.length} of ${total}` : "Each"} before any repair, on the kept channels that swing most.`,
      )}
    </Stack>
  );
}

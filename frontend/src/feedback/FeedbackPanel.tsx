import { CloseButton, Pagination, Paper, Stack, Tabs, Text, Title } from "@mantine/core";
import { useMemo, useState } from "react";

import type { Recording } from "../api/types";
import { plural } from "../format";
import { useStore } from "../store";
import { useRecordings } from "../study/recordings";
import { statusOf } from "../study/status";
import { arrivals, hideFeedback } from "./arrivals";
import classes from "./feedback.module.css";
import { FeedbackView } from "./FeedbackView";
import { useFeedback } from "./queries";

const PAGE_SIZE = 4;

/** The feedback on what was just uploaded. It is kept low, to leave the table beneath in view. */
export function FeedbackPanel({ studyId }: { studyId: string }) {
  const ids = useStore(arrivals);
  const all = useRecordings(studyId).data;
  const recordings = useMemo(() => {
    const byId = new Map(all?.map((one) => [one.id, one]));
    return ids.flatMap((id) => byId.get(id) ?? []).filter((one) => !one.retired);
  }, [all, ids]);
  // A new upload takes the view back to the top.
  return recordings[0] && <Panel key={recordings[0].id} recordings={recordings} />;
}

function Panel({ recordings }: { recordings: Recording[] }) {
  const [chosenId, choose] = useState<string | null>();
  const index = Math.max(
    0,
    recordings.findIndex(({ id }) => id === chosenId),
  );
  const page = Math.floor(index / PAGE_SIZE);
  const chosen = recordings[index];
  if (!chosen) return null;
  return (
    <Paper component="section" aria-label="Feedback" withBorder px="md" py="xs">
      <Tabs orientation="vertical" value={chosen.id} onChange={choose} classNames={classes}>
        <Stack gap={6} flex="none">
          <Title order={2}>What to fix next time</Title>
          <Tabs.List>
            {recordings.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE).map((one) => (
              <Entry key={one.id} recording={one} />
            ))}
          </Tabs.List>
          <Pagination
            size="xs"
            hideWithOnePage
            total={Math.ceil(recordings.length / PAGE_SIZE)}
            value={page + 1}
            getControlProps={(control) => ({ "aria-label": `${control} page of the feedback` })}
            onChange={(next) => choose(recordings[(next - 1) * PAGE_SIZE]?.id)}
          />
        </Stack>
        <Tabs.Panel value={chosen.id} px="md">
          <FeedbackView recording={chosen} size={180} />
        </Tabs.Panel>
        <CloseButton
          size="sm"
          aria-label="Hide the feedback"
          title="Hide. Each recording’s Details keep this."
          onClick={() => hideFeedback(recordings.map(({ id }) => id))}
        />
      </Tabs>
    </Paper>
  );
}

function Entry({ recording }: { recording: Recording }) {
  const { id, code, files, status } = recording;
  const file = files[0] ?? "";
  const count = useFeedback(recording).data?.advice.length;
  let { label, colour } = statusOf(recording);
  if (status === "ready") {
    label =
      count === undefined ? "…" : count ? `${plural(count, "thing")} to fix` : "Nothing to fix";
    colour = count === undefined ? "dimmed" : count ? "orange" : "teal";
  }
  return (
    <Tabs.Tab value={id} title={file}>
      <Text span size="sm" truncate>
        <b>{code}</b> {file.slice(file.lastIndexOf("/") + 1)}
      </Text>
      <Text span flex="none" size="xs" c={colour}>
        {label}
      </Text>
    </Tabs.Tab>
  );
}

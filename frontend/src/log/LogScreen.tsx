import { Anchor, Button, Container, Group, Tabs, Text } from "@mantine/core";
import { ChevronRight } from "lucide-react";
import { Link, useParams, useSearchParams } from "react-router";

import type { Recording } from "../api/types";
import { RunMenu } from "../review/header/RunMenu";
import { MissingRun } from "../review/MissingRun";
import { useRecording } from "../review/queries";
import { useShownRun } from "../review/runs";
import { Header } from "../shell/Header";
import { Awaiting } from "../shell/Notice";
import { useStudy } from "../studies/queries";
import { Artefacts } from "./Artefacts";
import { Peeks } from "./Peeks";
import { Statistics } from "./Statistics";
import { Steps } from "./Steps";

const TABS = [
  { name: "steps", label: "Steps", Content: Steps },
  { name: "peeks", label: "Peeks", Content: Peeks },
  { name: "statistics", label: "Channel statistics", Content: Statistics },
  { name: "artefacts", label: "Blinks, components and spans", Content: Artefacts },
];

/** What each step of a run did. */
export function LogScreen() {
  const { recordingId = "" } = useParams();
  const recording = useRecording(recordingId);
  return (
    <>
      <title>Log and peeks · Eegret</title>
      {recording.data ? (
        <RunLog recording={recording.data} />
      ) : (
        <>
          <Header />
          <Awaiting query={recording} what="the recording" />
        </>
      )}
    </>
  );
}

function RunLog({ recording }: { recording: Recording }) {
  const study = useStudy(recording.study_id).data;
  const shown = useShownRun(recording);
  const { runId, run } = shown;
  const [address, setAddress] = useSearchParams();
  const tab = TABS.find(({ name }) => name === address.get("tab"))?.name ?? "steps";
  const review = `/recordings/${recording.id}${run?.current === false ? `?run=${run.id}` : ""}`;
  return (
    <>
      <Header study={study}>
        <ChevronRight size={14} />
        <Anchor component={Link} to={review} size="sm" title={recording.file ?? undefined}>
          {recording.code}
        </Anchor>
        <ChevronRight size={14} />
        <Text component="h1" size="sm" fw={650}>
          Log and peeks
        </Text>
        <Group gap="xs" wrap="nowrap" ml="auto">
          {run?.current === false && <b>This is not the current run.</b>}
          <RunMenu recordingId={recording.id} shown={shown} screen="/log" />
          <Button component={Link} to={review} size="xs">
            Back to the review
          </Button>
        </Group>
      </Header>
      {runId ? (
        <Container key={runId} component="main" size={1420} py="xs">
          <Tabs
            value={tab}
            keepMounted={false}
            onChange={(name) => setAddress({ run: runId, tab: name ?? tab }, { replace: true })}
          >
            <Tabs.List mb="sm">
              {TABS.map(({ name, label }) => (
                <Tabs.Tab key={name} value={name}>
                  {label}
                </Tabs.Tab>
              ))}
            </Tabs.List>
            {TABS.map(({ name, Content }) => (
              <Tabs.Panel key={name} value={name}>
                <Content runId={runId} />
              </Tabs.Panel>
            ))}
          </Tabs>
        </Container>
      ) : (
        <MissingRun recording={recording} shown={shown} />
      )}
    </>
  );
}

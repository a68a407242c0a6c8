import { Alert, Button, Group, Modal, Paper, Stack, Tabs, Text, Title } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { CircleAlert, Pencil, Play } from "lucide-react";
import type { ReactNode } from "react";

import { api, body } from "../api/client";
import type { AnalysisOutcome, StudyAnalysis, Summary } from "../api/types";
import { useMay } from "../people/roles";
import { FindingList } from "../review/header/FindingList";
import { Confirmed } from "../shell/Confirmed";
import { Notice } from "../shell/Notice";
import { Figures } from "./Figures";
import { Files } from "./Files";
import { Flow } from "./Flow";
import { KINDS } from "./form/draft";
import { Inclusion } from "./Inclusion";
import { usePlace } from "./place";
import { PreviewTable } from "./PreviewTable";
import { fileLink, followChange } from "./queries";

interface Props {
  studyId: string;
  listed: StudyAnalysis;
  summary?: Summary;
  onEdit: () => void;
  /** Stands in for a result that there is not yet. */
  children: ReactNode;
}

export function AnalysisView({ studyId, listed, summary, onEdit, children }: Props) {
  const { stem, origin, recipe, analysis } = listed;
  const coordinates = useMay(studyId, "coordinate");
  const outcome = summary?.analyses.find((one) => one.analysis.name === analysis.name);
  const remove = async () => {
    const params = { path: { study_id: studyId, stem } };
    await body(api.DELETE("/api/v1/studies/{study_id}/analyses/{stem}", { params }));
    await followChange(studyId);
  };
  const about = [
    KINDS[analysis.kind].label,
    analysis.tasks.join(", "),
    origin === "recipe" && `from the recipe ${recipe ?? ""}`,
    origin === "default" && "a default that takes every verdict, until the study has its own",
  ];
  return (
    <>
      <Group gap="xs" wrap="nowrap">
        <Title order={2} size={18} miw={0}>
          {analysis.name}
        </Title>
        <Text size="sm" c="dimmed" me="auto">
          {about.filter((part) => part && part !== analysis.name).join(" · ")}
        </Text>
        {coordinates && (
          <Button
            size="compact-xs"
            variant="default"
            flex="none"
            leftSection={<Pencil size={12} />}
            onClick={onEdit}
          >
            Change
          </Button>
        )}
        {coordinates && origin === "study" && (
          <Confirmed action="Delete" title={`Delete ${analysis.name}?`} act={remove}>
            Its settings and results go, with what was included or excluded by hand. Releases keep
            it.
          </Confirmed>
        )}
      </Group>
      {outcome?.problem && (
        <Alert color="red" p="xs" icon={<CircleAlert size={16} />}>
          <b>This analysis could not be computed.</b> {outcome.problem}
        </Alert>
      )}
      {summary && outcome?.result && (
        <Outcome {...{ studyId, stem, summary, outcome }} result={outcome.result} />
      )}
      {!outcome && children}
    </>
  );
}

interface OutcomeProps {
  studyId: string;
  stem: string;
  summary: Summary;
  outcome: AnalysisOutcome;
  result: NonNullable<AnalysisOutcome["result"]>;
}

function Outcome({ studyId, stem, summary, outcome, result }: OutcomeProps) {
  const [place, go] = usePlace();
  const { flow, charts, notes, frame, decisions, analysis } = result;
  const counted = analysis.kind === "rest" ? "Segments" : "Trials";
  const tables = (...names: string[]) =>
    outcome.previews
      .filter(({ name }) => names.includes(name))
      .map((one) => <PreviewTable key={one.name} table={one} href={fileLink(studyId, one.path)} />);
  const correlations = tables("review-correlations");
  const parts = {
    figures: {
      label: "Figures",
      content: <Figures charts={charts.filter(({ topic }) => topic === "results")} />,
    },
    tables: { label: "Tables", content: tables("descriptives", "means-long") },
    included: {
      label: "Who is included",
      content: <Inclusion {...{ studyId, stem, counted, decisions }} />,
    },
    review: {
      label: "What review changed",
      content: (
        <>
          {correlations.length > 0 ? (
            correlations
          ) : (
            <Notice text="Review changed nothing in the included recordings, so the measures are the machine’s." />
          )}
          <Figures charts={charts.filter(({ topic }) => topic !== "results")} />
        </>
      ),
    },
    files: {
      label: "Files",
      content: (
        <Files
          studyId={studyId}
          title="Its tables, with their data dictionary"
          files={summary.files.filter((file) => file.analysis === analysis.name)}
        />
      ),
    },
  };
  const shown = Object.entries(parts).filter(([name]) => frame ?? name === "included");
  const [chosen] = shown.find(([name]) => name === place.part) ?? shown[0] ?? [];
  const { participants, recordings, trials } = flow;
  return (
    <>
      <Paper withBorder py="xs">
        <Stack gap={4}>
          <Flow tallies={{ participants, recordings, [counted.toLowerCase()]: trials }} />
          <div>
            <FindingList findings={notes} />
          </div>
        </Stack>
      </Paper>
      <Tabs
        value={chosen}
        onChange={(part) => go({ analysis: stem, part: part ?? undefined })}
        keepMounted={false}
      >
        <Group gap="xs" wrap="nowrap" mb="sm">
          <Tabs.List flex={1}>
            {shown.map(([name, { label }]) => (
              <Tabs.Tab key={name} value={name}>
                {label}
              </Tabs.Tab>
            ))}
          </Tabs.List>
          {outcome.animation && <Animation href={fileLink(studyId, outcome.animation)} />}
        </Group>
        {shown.map(([name, { content }]) => (
          <Tabs.Panel key={name} value={name}>
            <Stack gap="sm">{content}</Stack>
          </Tabs.Panel>
        ))}
      </Tabs>
    </>
  );
}

function Animation({ href }: { href: string }) {
  const [opened, dialog] = useDisclosure();
  return (
    <>
      <Button size="xs" variant="default" leftSection={<Play size={13} />} onClick={dialog.open}>
        Scalp maps over time
      </Button>
      <Modal opened={opened} onClose={dialog.close} title="Scalp maps over time" size="auto">
        <img src={href} alt="The grand means’ scalp maps, animated" style={{ maxWidth: "100%" }} />
      </Modal>
    </>
  );
}

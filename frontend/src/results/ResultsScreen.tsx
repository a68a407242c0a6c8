import { Button, Group, NavLink, Paper, Stack, Text, Title } from "@mantine/core";
import { ChartLine, Package, Plus } from "lucide-react";
import { useState } from "react";
import { Link, useParams } from "react-router";

import type { Results, StudyAnalysis } from "../api/types";
import { formatMoment } from "../format";
import { isUnderWay } from "../jobs/status";
import { useMay } from "../people/roles";
import { FindingList } from "../review/header/FindingList";
import { Awaiting, Notice } from "../shell/Notice";
import { Page } from "../shell/Page";
import { useStudy } from "../studies/queries";
import { AnalysisView } from "./AnalysisView";
import { AnalysisDialog } from "./form/AnalysisDialog";
import { GroupsView } from "./GroupsView";
import { type Place, usePlace } from "./place";
import { useAnalyses, useResults, useSummary } from "./queries";
import classes from "./results.module.css";
import { Standing, UpdateButton } from "./Standing";
import { DownloadsPart, MethodsPart, RejectedPart } from "./StudyParts";

const PARTS = [
  { name: "groups", label: "Groups", Part: undefined },
  { name: "rejected", label: "What was rejected", Part: RejectedPart },
  { name: "methods", label: "Methods", Part: MethodsPart },
  { name: "downloads", label: "Downloads", Part: DownloadsPart },
];

export function ResultsScreen() {
  const { studyId = "" } = useParams();
  const results = useResults(studyId);
  const analyses = useAnalyses(studyId);
  return (
    <Page key={studyId} title="Results" study={useStudy(studyId).data}>
      {results.data && analyses.data ? (
        <Contents studyId={studyId} results={results.data} analyses={analyses.data} />
      ) : (
        <Awaiting query={results.data ? analyses : results} what="the results" />
      )}
    </Page>
  );
}

interface Props {
  studyId: string;
  results: Results;
  analyses: StudyAnalysis[];
}

function Contents({ studyId, results, analyses }: Props) {
  const coordinates = useMay(studyId, "coordinate");
  const query = useSummary(studyId, results.summary_id);
  const summary = query.data;
  const [place, go] = usePlace();
  const [form, setForm] = useState<{ edited?: StudyAnalysis }>();
  const parts = PARTS.filter(({ Part }) => Part ?? coordinates);
  const part = place.analysis ? undefined : parts.find(({ name }) => name === place.part);
  const listed = part
    ? undefined
    : (analyses.find((a) => a.stem === place.analysis) ?? analyses[0]);
  const entry = (label: string, to: Place, isShown: boolean) => (
    <NavLink
      key={to.analysis ?? to.part}
      component="button"
      label={label}
      active={isShown}
      aria-current={isShown && "page"}
      py={5}
      onClick={() => go(to)}
    />
  );
  const isLoading = results.summary_id !== null && (!summary || query.isPlaceholderData);
  const absence = isLoading ? (
    <Awaiting query={query} what="the results" />
  ) : (
    <Absence studyId={studyId} results={results} />
  );
  return (
    <>
      <Group gap="xs">
        <Title order={1}>Results</Title>
        <Text size="sm" c="dimmed" me="auto" mt={4}>
          {query.isPlaceholderData
            ? "Loading the new results. These are the earlier ones."
            : results.finished_at && `Computed on ${formatMoment(results.finished_at)}`}
        </Text>
        <Button
          component={Link}
          to={`/studies/${studyId}/releases`}
          variant="default"
          size="xs"
          leftSection={<Package size={14} />}
        >
          Releases
        </Button>
        {coordinates && (
          <Button size="xs" leftSection={<Plus size={14} />} onClick={() => setForm({})}>
            New analysis
          </Button>
        )}
      </Group>
      <Standing studyId={studyId} results={results} />
      {summary && summary.notes.length > 0 && (
        <Paper withBorder py={4}>
          <FindingList findings={summary.notes} />
        </Paper>
      )}
      <div className={classes.layout}>
        <nav aria-label="Parts of the results">
          {analyses.length > 0 && <Text className={classes.heading}>Analyses</Text>}
          {analyses.map((one) => entry(one.analysis.name, { analysis: one.stem }, one === listed))}
          <Text className={classes.heading}>The whole study</Text>
          {parts.map((one) => entry(one.label, { part: one.name }, one === part))}
        </nav>
        <Stack
          gap="sm"
          key={listed?.stem ?? part?.name}
          aria-busy={isLoading && !query.error}
          opacity={query.isPlaceholderData ? 0.5 : 1}
        >
          {listed && (
            <AnalysisView
              {...{ studyId, listed, summary }}
              onEdit={() => setForm({ edited: listed })}
            >
              {absence}
            </AnalysisView>
          )}
          {part && (
            <>
              <Title order={2} size={18}>
                {part.label}
              </Title>
              {!part.Part && <GroupsView studyId={studyId} />}
              {part.Part && (summary ? <part.Part {...{ studyId, summary }} /> : absence)}
            </>
          )}
          {!listed && !part && absence}
        </Stack>
      </div>
      {form && (
        <AnalysisDialog
          studyId={studyId}
          edited={form.edited}
          onClose={() => setForm(undefined)}
          onSaved={(stem) => {
            setForm(undefined);
            go({ analysis: stem, part: form.edited && place.part });
          }}
        />
      )}
    </>
  );
}

/** Why there is nothing to show yet. */
function Absence({ studyId, results }: Omit<Props, "analyses">) {
  const [title, text] =
    results.n_cleaned === 0
      ? [
          "No recording is ready yet",
          "Analyses and groups can be set up before the first is cleaned.",
        ]
      : isUnderWay(results)
        ? ["Being computed", "It appears here when it is done. You can leave this page meanwhile."]
        : [
            "Not computed yet",
            "Results rest on each recording’s final review, or else on the machine’s cleaning.",
          ];
  return (
    <Paper withBorder py={48}>
      <Notice icon={<ChartLine size={28} strokeWidth={1.5} />} title={title} text={text}>
        {results.n_cleaned > 0 && !isUnderWay(results) && (
          <UpdateButton studyId={studyId} label="Compute" />
        )}
      </Notice>
    </Paper>
  );
}

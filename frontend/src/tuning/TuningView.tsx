import { Button, Group, Paper, Stack, Text, Title } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Check, CircleAlert, Download, Save, Trash2 } from "lucide-react";
import { useState } from "react";
import { Link, useNavigate } from "react-router";

import { api, body } from "../api/client";
import type { Recording, Tuning } from "../api/types";
import { Chart } from "../charts/Chart";
import { JobStanding } from "../jobs/JobStanding";
import { isUnderWay } from "../jobs/status";
import { recipeLink } from "../recipes/links";
import { FormDialog } from "../shell/FormDialog";
import { Awaiting, ErrorMessage, Warning } from "../shell/Notice";
import { refreshStudy } from "../studies/queries";
import { tuningLink } from "./links";
import { useTuning } from "./queries";
import { ResultTable } from "./ResultTable";

const OUTDATED = "The recording’s task, site or corrections have changed since this was made.";
const FILES = { "table.csv": "Table (CSV)", "report.html": "Page (HTML)" };
const WORDS = { busy: "Under way", failed: "It failed", cancelled: "It was cancelled" };

interface Props {
  studyId: string;
  tuning: Tuning;
  recording?: Recording;
}

export function TuningView({ studyId, tuning, recording }: Props) {
  const navigate = useNavigate();
  const [asking, setAsking] = useState(false);
  const params = { path: { tuning_id: tuning.id } };
  const remove = useMutation({
    mutationFn: () => body(api.DELETE("/api/v1/tunings/{tuning_id}", { params })),
    onSuccess: async () => {
      const form = tuningLink(studyId, { recording: tuning.recording_id });
      await navigate(form, { replace: true, flushSync: true });
      await refreshStudy(studyId);
    },
  });
  return (
    <Paper component="section" aria-label="Result" withBorder p="md" miw={0}>
      <Stack gap="xs">
        <Group gap="xs" wrap="nowrap">
          <Text size="sm" c="dimmed" me="auto" truncate>
            {tuning.title} · {recording?.code} · {recording?.file}
          </Text>
          {tuning.status === "ready" &&
            Object.entries(FILES).map(([file, label]) => (
              <Button
                key={file}
                component="a"
                download
                href={`/api/v1/tunings/${tuning.id}/${file}`}
                size="xs"
                variant="default"
                flex="none"
                leftSection={<Download size={14} />}
              >
                {label}
              </Button>
            ))}
          <Button
            size="xs"
            variant="subtle"
            color="red"
            flex="none"
            leftSection={<Trash2 size={14} />}
            onClick={() => setAsking(true)}
          >
            Delete
          </Button>
        </Group>
        <JobStanding studyId={studyId} job={tuning} what="the tuning" words={WORDS} />
        {isUnderWay(tuning) && (
          <Text size="xs" c="dimmed">
            You can leave this page. The result is kept.
          </Text>
        )}
        {tuning.status === "ready" && <Result studyId={studyId} id={tuning.id} />}
      </Stack>
      {asking && (
        <FormDialog
          title="Delete this tuning?"
          size="md"
          action="Delete"
          mutation={remove}
          onClose={() => setAsking(false)}
        >
          <Text size="sm">It leaves the list. A recipe that was saved from it stays.</Text>
        </FormDialog>
      )}
    </Paper>
  );
}

function Result({ studyId, id }: { studyId: string; id: string }) {
  const details = useTuning(studyId, id);
  const params = { path: { tuning_id: id } };
  const save = useMutation({
    mutationFn: () => body(api.POST("/api/v1/tunings/{tuning_id}/recipe", { params })),
    onSuccess: () => refreshStudy(studyId),
  });
  const { report, chart, offers_recipe: offers, saved_as: saved, outdated } = details.data ?? {};
  if (!report || !chart) return <Awaiting query={details} what="the result" />;

  const remarks = outdated ? [OUTDATED, ...report.remarks] : report.remarks;
  return (
    <>
      <Group wrap="nowrap" justify="space-between">
        <Title order={2} fz="lg">
          {report.headline}
        </Title>
        {saved && (
          <Button
            component={Link}
            to={recipeLink(studyId, saved)}
            variant="light"
            flex="none"
            leftSection={<Check size={14} />}
          >
            Saved: open {saved}
          </Button>
        )}
        {offers && !saved && (
          <Button
            flex="none"
            loading={save.isPending}
            leftSection={<Save size={14} />}
            onClick={() => save.mutate()}
          >
            Save as a recipe
          </Button>
        )}
      </Group>
      <ErrorMessage error={save.error} />
      {remarks.length > 0 && (
        <Warning role="note" icon={<CircleAlert size={16} />}>
          {remarks.map((remark) => (
            <div key={remark}>{remark}</div>
          ))}
        </Warning>
      )}
      {report.lines.some((line) => !line.error) && <Chart figure={chart} legend />}
      <ResultTable report={report} />
      {report.notes.map((note) => (
        <Text key={note} size="xs" c="dimmed">
          {note}
        </Text>
      ))}
    </>
  );
}

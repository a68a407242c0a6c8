import { Button, Group, Paper, Text, Title } from "@mantine/core";
import { ChartScatter, List } from "lucide-react";
import { useRef } from "react";
import { Link, useParams } from "react-router";

import type { Study } from "../api/types";
import { plural } from "../format";
import { Awaiting, Notice } from "../shell/Notice";
import { Page } from "../shell/Page";
import { useStudy } from "../studies/queries";
import { ChartChoices } from "./ChartChoices";
import { DashboardCharts } from "./DashboardCharts";
import { Flags } from "./Flags";
import { type Choose, useChoice, useDashboard } from "./queries";
import { SitesTable } from "./SitesTable";

export function DashboardScreen() {
  const { studyId = "" } = useParams();
  const study = useStudy(studyId);
  return (
    <Page title="Dashboard" study={study.data}>
      {study.data ? <Contents study={study.data} /> : <Awaiting query={study} what="the study" />}
    </Page>
  );
}

function Contents({ study }: { study: Study }) {
  const [choice, choose] = useChoice();
  const query = useDashboard(study.id, choice);
  const section = useRef<HTMLElement>(null);
  const dashboard = query.data;
  if (!dashboard) return <Awaiting query={query} what="the dashboard" />;
  const { charts } = dashboard;
  const show: Choose = (changes) => {
    choose(changes);
    section.current?.scrollIntoView({ behavior: "smooth" });
  };
  return (
    <>
      <Group gap="sm" align="baseline">
        <Title order={1}>Dashboard{study.site && ` of ${study.site}`}</Title>
        <Text size="sm" c="dimmed" me="auto">
          Flags and quality figures are the machine’s, before any override.
          {dashboard.n_to_come > 0 &&
            ` Still to be added: ${plural(dashboard.n_to_come, "recording")}.`}
        </Text>
        <Button
          component={Link}
          to={`/studies/${study.id}`}
          variant="default"
          size="xs"
          leftSection={<List size={14} />}
        >
          Recordings
        </Button>
      </Group>

      {charts && <Flags dashboard={dashboard} isAlone={study.site !== null} onShow={show} />}
      <SitesTable dashboard={dashboard} onChoose={show} />
      {charts ? (
        <section ref={section} aria-label="Charts" aria-busy={query.isPlaceholderData}>
          <ChartChoices study={study} dashboard={dashboard} charts={charts} onChoose={choose} />
          <DashboardCharts charts={charts} />
        </section>
      ) : (
        <Paper withBorder py={48}>
          <Notice
            icon={<ChartScatter size={28} strokeWidth={1.5} />}
            title="No recording is ready yet"
            text="The charts appear here as soon as the first one has been cleaned."
          />
        </Paper>
      )}
    </>
  );
}

import { Button, Grid, Group, Modal, Stack, Text, Title } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import {
  ChartLine,
  ChartScatter,
  ListOrdered,
  Package,
  Terminal,
  UserCheck,
  Users,
} from "lucide-react";
import { Link, useParams } from "react-router";

import { Tokens } from "../account/Tokens";
import type { Study } from "../api/types";
import { FeedbackPanel } from "../feedback/FeedbackPanel";
import { ROLES, useMay } from "../people/roles";
import { CopyField } from "../shell/CopyField";
import { Awaiting } from "../shell/Notice";
import { Page } from "../shell/Page";
import { SiteList } from "../sites/SiteList";
import { useStudy } from "../studies/queries";
import { TaskList } from "../tasks/TaskList";
import { DropArea } from "../uploads/DropArea";
import { TransferList } from "../uploads/TransferList";
import { RecordingsTable } from "./RecordingsTable";

const PAGES = [
  { path: "sessions", label: "Review sessions", Icon: UserCheck, right: "oversee" },
  { path: "people", label: "People and log", Icon: Users, right: "coordinate" },
  { path: "recipes", label: "Recipes", Icon: ListOrdered, right: "coordinate" },
  { path: "results", label: "Results", Icon: ChartLine, right: "analyse" },
  { path: "releases", label: "Releases", Icon: Package, right: "analyse" },
] as const;

export function StudyScreen() {
  const { studyId = "" } = useParams();
  const query = useStudy(studyId);
  const study = query.data;
  const uploads = useMay(studyId, "upload");
  if (!study) {
    return (
      <Page title="Study">
        <Awaiting query={query} what="the study" />
      </Page>
    );
  }
  return (
    <Page key={study.id} title={study.name} study={study}>
      <Group gap="xs" wrap="nowrap">
        <Title order={1} miw={0} me="auto">
          {study.name}
        </Title>
        <Button
          component={Link}
          to={`/studies/${study.id}/dashboard`}
          variant="default"
          size="xs"
          flex="none"
          leftSection={<ChartScatter size={14} />}
        >
          Dashboard
        </Button>
        {study.role !== "coordinator" && (
          <Text size="sm" c="dimmed" flex="none">
            {ROLES[study.role].label}
            {study.site && ` for ${study.site}`}
          </Text>
        )}
        {PAGES.map((page) => (
          <PageLink key={page.path} studyId={study.id} {...page} />
        ))}
        {uploads && <CommandLine study={study} />}
      </Group>
      {uploads && (
        <Grid align="stretch">
          <Grid.Col span={{ base: 12, md: 5 }} display="grid">
            <DropArea study={study} />
          </Grid.Col>
          <Grid.Col span={{ base: 12, md: 4 }} display="grid">
            <TaskList studyId={study.id} />
          </Grid.Col>
          <Grid.Col span={{ base: 12, md: 3 }} display="grid">
            <SiteList studyId={study.id} />
          </Grid.Col>
        </Grid>
      )}
      <TransferList studyId={study.id} />
      {uploads && <FeedbackPanel studyId={study.id} />}
      <RecordingsTable study={study} />
    </Page>
  );
}

function PageLink({
  studyId,
  path,
  label,
  Icon,
  right,
}: (typeof PAGES)[number] & { studyId: string }) {
  if (!useMay(studyId, right)) return null;
  return (
    <Button
      component={Link}
      to={`/studies/${studyId}/${path}`}
      variant="default"
      size="xs"
      flex="none"
      leftSection={<Icon size={14} />}
    >
      {label}
    </Button>
  );
}

function CommandLine({ study }: { study: Study }) {
  const [opened, dialog] = useDisclosure();
  return (
    <>
      <Button
        variant="default"
        size="xs"
        flex="none"
        leftSection={<Terminal size={14} />}
        onClick={dialog.open}
      >
        Study id and command line
      </Button>
      <Modal opened={opened} onClose={dialog.close} title="Upload from the command line" size="lg">
        <Stack gap="xs">
          <Text size="sm">This study’s id:</Text>
          <CopyField label="the study’s id" value={study.id} />
          <Text size="sm" mt="xs">
            Replace PATH with your files or folders:
          </Text>
          <CopyField
            label="the command"
            value={`eegret upload PATH --url ${location.origin} --study ${study.id}`}
          />
          <div />
          <Tokens />
        </Stack>
      </Modal>
    </>
  );
}

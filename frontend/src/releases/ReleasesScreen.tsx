import { Button, Group, Paper, Text, Title } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { ChartLine, Package, Plus } from "lucide-react";
import { Link, useParams } from "react-router";

import { useMay } from "../people/roles";
import { Awaiting, Notice } from "../shell/Notice";
import { Page } from "../shell/Page";
import { useStudy } from "../studies/queries";
import { useReleases } from "./queries";
import { ReleaseCard } from "./ReleaseCard";
import { ReleaseDialog } from "./ReleaseDialog";

export function ReleasesScreen() {
  const { studyId = "" } = useParams();
  const query = useReleases(studyId);
  const releases = query.data;
  const coordinates = useMay(studyId, "coordinate");
  const [making, dialog] = useDisclosure();
  let number = (releases?.length ?? 0) + 1;
  while (releases?.some(({ name }) => name === `Release ${number}`)) number += 1;
  return (
    <Page title="Releases" study={useStudy(studyId).data}>
      <Group gap="xs">
        <Title order={1}>Releases</Title>
        <Text size="sm" c="dimmed" me="auto" mt={4}>
          Each freezes the final reviews. No later change alters it.
        </Text>
        {releases && (
          <Button
            component={Link}
            to={`/studies/${studyId}/results`}
            variant="default"
            size="xs"
            leftSection={<ChartLine size={14} />}
          >
            Results
          </Button>
        )}
        {releases && coordinates && (
          <Button size="xs" leftSection={<Plus size={14} />} onClick={dialog.open}>
            New release
          </Button>
        )}
      </Group>
      {!releases && <Awaiting query={query} what="the releases" />}
      {releases?.length === 0 && (
        <Paper withBorder py={48}>
          <Notice
            icon={<Package size={28} strokeWidth={1.5} />}
            title="No releases yet"
            text="A release is one file with the signed recordings’ cleaned data, reviews, tables, figures and methods. A coordinator makes one for a paper, or to pass the data on."
          />
        </Paper>
      )}
      {releases?.map((one) => (
        <ReleaseCard key={one.id} studyId={studyId} release={one} />
      ))}
      {making && (
        <ReleaseDialog
          studyId={studyId}
          suggestedName={`Release ${number}`}
          onClose={dialog.close}
        />
      )}
    </Page>
  );
}

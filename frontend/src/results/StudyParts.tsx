import { Anchor, Button, Group, Paper, Text } from "@mantine/core";
import { Download, KeyRound } from "lucide-react";
import { Link } from "react-router";

import type { Summary } from "../api/types";
import { useMay } from "../people/roles";
import { Notice } from "../shell/Notice";
import { Figure } from "./Figures";
import { Files } from "./Files";
import { Flow } from "./Flow";
import { MethodsView } from "./MethodsView";
import { PreviewTable } from "./PreviewTable";
import { fileLink } from "./queries";

interface Props {
  studyId: string;
  summary: Summary;
}

const NONE_CLEANED = <Notice text="No recording had been cleaned when this was computed." />;

export function RejectedPart({ studyId, summary: { flow, absent, rejection, rejected } }: Props) {
  return (
    <>
      <Paper withBorder py="xs">
        <Flow tallies={{ "recordings are cleaned": flow }} />
        {absent.length > 0 && (
          <Text size="xs" c="dimmed" px={12} mt={4}>
            Not in any analysis: {absent.map(({ recording }) => recording).join(", ")}
          </Text>
        )}
      </Paper>
      {rejection ? <Figure chart={rejection} /> : NONE_CLEANED}
      {rejected && <PreviewTable table={rejected} href={fileLink(studyId, rejected.path)} />}
    </>
  );
}

export function MethodsPart({ summary: { methods } }: Props) {
  return methods ? <MethodsView methods={methods} /> : NONE_CLEANED;
}

export function DownloadsPart({ studyId, summary: { files, analyses } }: Props) {
  const coordinates = useMay(studyId, "coordinate");
  const button = { component: "a", download: true, size: "xs", flex: "none" } as const;
  const of = (name: string | null) => files.filter(({ analysis }) => analysis === name);
  return (
    <>
      <Group gap="xs" wrap="nowrap">
        <Text size="sm" flex={1}>
          These name people by their codes. For the cleaned signals, make a{" "}
          <Anchor component={Link} to={`/studies/${studyId}/releases`} inherit underline="always">
            release
          </Anchor>
          .
        </Text>
        {coordinates && (
          <Button
            {...button}
            href={`/api/v1/studies/${studyId}/key.csv`}
            variant="default"
            title="Each code beside the participant’s id. Keep it to yourself."
            leftSection={<KeyRound size={14} />}
          >
            Key to the codes
          </Button>
        )}
        <Button
          {...button}
          href={`/api/v1/studies/${studyId}/results.zip`}
          leftSection={<Download size={14} />}
        >
          All as a zip
        </Button>
      </Group>
      <Files studyId={studyId} title="The whole study" files={of(null)} />
      {analyses.map(({ analysis: { name } }) => (
        <Files key={name} studyId={studyId} title={name} files={of(name)} />
      ))}
    </>
  );
}

import { Button, Group, Modal, Paper, Stack, Text, Title } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Ban, Download } from "lucide-react";
import { useState } from "react";

import { api, body } from "../api/client";
import type { Release } from "../api/types";
import { formatBytes, formatMoment, plural } from "../format";
import { JobStanding } from "../jobs/JobStanding";
import { useMay } from "../people/roles";
import { Confirmed } from "../shell/Confirmed";
import { CopyField } from "../shell/CopyField";
import { Awaiting, ErrorMessage, Warning } from "../shell/Notice";
import { inWords } from "./formats";
import { Holdings } from "./Holdings";
import { refreshReleases, useReleaseDetails } from "./queries";

const WORDS = {
  busy: "Building the release",
  failed: "It could not be built",
  cancelled: "Building it was cancelled",
};

interface Props {
  studyId: string;
  release: Release;
}

export function ReleaseCard({ studyId, release }: Props) {
  const { id, name, status, n_signed: nSigned, n_accepted: nAccepted } = release;
  const coordinates = useMay(studyId, "coordinate");
  const [dialog, setDialog] = useState<"holdings" | "verify">();
  const close = () => setDialog(undefined);
  const remove = async () => {
    const params = { path: { release_id: id } };
    await body(api.DELETE("/api/v1/releases/{release_id}", { params }));
    await refreshReleases(studyId);
  };
  const counts = [
    plural(nSigned, "signed recording"),
    nAccepted > 0 && `${nAccepted} accepted by the machine`,
    release.n_left_out > 0 && `${release.n_left_out} left out`,
  ];
  const small = { size: "compact-xs", variant: "default", flex: "none" } as const;
  return (
    <Paper component="section" aria-label={name} withBorder p="md">
      <Stack gap="xs">
        <Group gap="xs" wrap="nowrap">
          <Stack gap={2} flex={1} miw={0}>
            <Title order={2}>{name}</Title>
            <Text size="sm" c="dimmed">
              Made by {release.by} on {formatMoment(release.created)} ·{" "}
              {counts.filter(Boolean).join(", ")} · {inWords(release.contents)}
            </Text>
          </Stack>
          {status !== "revoked" && (
            <Button {...small} onClick={() => setDialog("holdings")}>
              What is in it
            </Button>
          )}
          {status === "ready" && (
            <Button {...small} onClick={() => setDialog("verify")}>
              How to verify
            </Button>
          )}
          {coordinates && (
            <Confirmed action="Delete" title={`Delete ${name}?`} act={remove}>
              It is deleted for good, and a new release would freeze the reviews as they stand then.
              The study’s recordings and reviews stay, as do copies that people have downloaded.
            </Confirmed>
          )}
          {status === "ready" && (
            <Button
              component="a"
              href={`/api/v1/releases/${id}/release.zip`}
              download
              size="xs"
              flex="none"
              leftSection={<Download size={14} />}
            >
              Download{release.n_bytes !== null && ` ${formatBytes(release.n_bytes)}`}
            </Button>
          )}
        </Group>
        <JobStanding studyId={studyId} job={release} what="the release" words={WORDS} />
        {status === "revoked" && <Revoked studyId={studyId} release={release} />}
      </Stack>
      {dialog === "holdings" && (
        <Modal opened onClose={close} title={`What is in ${name}`} size={680}>
          <Frozen releaseId={id} />
        </Modal>
      )}
      {dialog === "verify" && status === "ready" && (
        <Modal opened onClose={close} title={`Verify ${name}`} size={680}>
          <Verifying release={release} />
        </Modal>
      )}
    </Paper>
  );
}

function Revoked({ studyId, release }: Props) {
  const coordinates = useMay(studyId, "coordinate");
  const params = { path: { release_id: release.id } };
  const replace = useMutation({
    mutationFn: () => body(api.POST("/api/v1/releases/{release_id}/replacement", { params })),
    onSettled: () => refreshReleases(studyId),
  });
  return (
    <>
      <Warning icon={<Ban size={16} />}>
        <Group wrap="nowrap">
          <Text size="sm" flex={1}>
            <b>Revoked.</b> {release.message}
          </Text>
          {coordinates && release.offers_replacement && (
            <Button size="xs" loading={replace.isPending} onClick={() => replace.mutate()}>
              Make it again without them
            </Button>
          )}
        </Group>
      </Warning>
      <ErrorMessage error={replace.error} />
    </>
  );
}

function Frozen({ releaseId }: { releaseId: string }) {
  const query = useReleaseDetails(releaseId);
  if (!query.data) return <Awaiting query={query} what="what it holds" />;
  return <Holdings holdings={query.data} />;
}

function Verifying({ release }: { release: Release }) {
  return (
    <Stack gap="xs">
      <Text size="sm">
        Anyone with Eegret and the source files can check a release, with no server. This rebuilds
        the cleaned data from the sources and the frozen reviews, and reports any difference.
        Replace RELEASE.zip with the download, and FOLDER with where the source files are:
      </Text>
      <CopyField label="the command" value="eegret verify RELEASE.zip FOLDER" />
      <Text size="sm" mt="xs">
        It also prints the release’s checksum. If that is this one, the copy is the one made here:
      </Text>
      <CopyField label="the checksum" value={release.manifest_sha256 ?? ""} />
    </Stack>
  );
}

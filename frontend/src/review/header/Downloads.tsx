import { Button, Menu, Modal, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { Download } from "lucide-react";

import { api, body } from "../../api/client";
import type { Recording, Standing } from "../../api/types";
import { type DataFormat, FORMATS } from "../../releases/formats";
import { ErrorMessage } from "../../shell/Notice";
import { useSaving } from "../overrides/queue";
import { useStanding } from "../standing";

const FILES = [
  { name: "clean-epo.fif", label: "Cleaned epochs", hint: "FIF, for MNE" },
  { name: "report.html", label: "Report", hint: "One HTML page, to read or pass on" },
  { name: "overrides.json", label: "Overrides", hint: "JSON, for eegret run --overrides" },
] as const;

const FORMS = { epochs: "Epochs", continuous: "Continuous signal" } as const;

type Wanted = (typeof FILES)[number]["name"] | DataFormat;

// Fetched rather than linked, so that the wait shows and a refusal comes with its reason.
async function download(runId: string, prefix: string, wanted: Wanted) {
  const path = { run_id: runId };
  const name = typeof wanted === "string" ? wanted : `${wanted.format}-${wanted.form}.zip`;
  const blob = await body(
    typeof wanted === "string"
      ? api.GET(`/api/v1/runs/{run_id}/${wanted}`, { params: { path }, parseAs: "blob" })
      : api.GET("/api/v1/runs/{run_id}/cleaned.zip", {
          params: { path, query: wanted },
          parseAs: "blob",
        }),
  );
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: `${prefix}_${name}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function whose({ signature, revision }: Standing, { review }: Recording): string {
  if (!signature) return revision > 0 ? "Your review, not signed" : "The machine’s decisions";
  if (signature.id === review?.final_id) return `The final review, by ${review.by ?? signature.by}`;
  return `The review by ${signature.by}, which is not the final one`;
}

export function Downloads({ runId, recording }: { runId: string; recording: Recording }) {
  const saved = useSaving(runId) === "saved";
  const standing = useStanding(runId);
  const file = useMutation({
    mutationFn: (wanted: Wanted) => download(runId, recording.code, wanted),
  });
  return (
    <>
      <Menu position="bottom-end" shadow="md">
        <Menu.Target>
          <Button
            variant="default"
            size="xs"
            leftSection={<Download size={14} />}
            loading={file.isPending}
          >
            Download
          </Button>
        </Menu.Target>
        <Menu.Dropdown>
          {standing && <Menu.Label>{whose(standing, recording)}</Menu.Label>}
          {!saved && <Menu.Label>Available once your overrides are saved</Menu.Label>}
          {FILES.map(({ name, label, hint }) => (
            <Menu.Item key={name} disabled={!saved} onClick={() => file.mutate(name)}>
              {label}
              <Text size="xs" c="dimmed">
                {hint}
              </Text>
            </Menu.Item>
          ))}
          <Menu.Divider />
          <Menu.Label>As a zip, with the ICA</Menu.Label>
          {(["epochs", "continuous"] as const).flatMap((form) =>
            (["fif", "eeglab", "brainvision"] as const).map((format) => (
              <Menu.Item
                key={`${form} ${format}`}
                disabled={!saved}
                onClick={() => file.mutate({ format, form })}
              >
                {FORMS[form]} as {FORMATS[format]}
              </Menu.Item>
            )),
          )}
        </Menu.Dropdown>
      </Menu>
      <Modal opened={file.isError} onClose={file.reset} title="The download failed">
        <ErrorMessage error={file.error} />
      </Modal>
    </>
  );
}

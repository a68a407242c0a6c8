import { Button, Group, ScrollArea, Stack, Text, TextInput } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { useMutation, useQuery } from "@tanstack/react-query";
import { UserX } from "lucide-react";
import { useState } from "react";
import { useNavigate } from "react-router";

import { api, body } from "../api/client";
import type { Recording } from "../api/types";
import { plural } from "../format";
import { FormDialog } from "../shell/FormDialog";
import { Awaiting } from "../shell/Notice";
import { refreshStudy } from "../studies/queries";
import classes from "./details.module.css";

const ROUTE = "/api/v1/recordings/{recording_id}/withdrawal";

export function Withdrawal({ recording }: { recording: Recording }) {
  const [opened, dialog] = useDisclosure();
  return (
    <Group gap="xs" wrap="nowrap">
      <Text size="xs" c="dimmed" flex={1}>
        Deletes all their files, recordings and reviews for good. You see a list first.
      </Text>
      <Button size="xs" variant="default" leftSection={<UserX size={14} />} onClick={dialog.open}>
        Withdraw the participant
      </Button>
      {opened && <WithdrawalDialog recording={recording} onClose={dialog.close} />}
    </Group>
  );
}

function WithdrawalDialog({ recording, onClose }: { recording: Recording; onClose: () => void }) {
  const { id, study_id: studyId, code, participant_code: participantCode } = recording;
  const navigate = useNavigate();
  const [typed, setTyped] = useState("");
  const params = { path: { recording_id: id } };
  const preview = useQuery({
    queryKey: ["withdrawal", id],
    queryFn: () => body(api.GET(ROUTE, { params })),
    // What is confirmed must be what was read, so the list never changes by itself.
    staleTime: Infinity,
    gcTime: 0,
  });
  const list = preview.data;
  const withdraw = useMutation({
    mutationFn: () =>
      body(api.POST(ROUTE, { params, body: { confirmation: list?.confirmation ?? "" } })),
    onSuccess: async () => {
      await navigate(`/studies/${studyId}`);
      await refreshStudy(studyId);
    },
    onError: () => {
      setTyped("");
      void preview.refetch();
    },
  });
  const word = participantCode ?? code;

  return (
    <FormDialog
      title={participantCode ? `Withdraw ${word}` : `Withdraw the participant of ${word}`}
      action="Delete for good"
      destroys
      mutation={withdraw}
      disabled={!list || typed.trim().toUpperCase() !== word}
      onClose={onClose}
    >
      {!list ? (
        <Awaiting query={preview} what="what would be deleted" />
      ) : (
        <>
          <Text size="sm">
            {list.participant ? (
              <>
                This deletes all that the study holds of <b>{list.participant}</b>
                {list.site && ` at ${list.site}`}.
              </>
            ) : (
              `${code} has no participant id, so only what is tied to its files is found. If the person has other recordings, give them all one id first.`
            )}{" "}
            <b>It cannot be undone.</b>
          </Text>
          <dl className={classes.facts}>
            <dt>Recordings</dt>
            <Lines
              lines={list.recordings.map((one) =>
                [one.code, one.task, one.retired && "retired"].filter(Boolean).join(" · "),
              )}
            />
            {list.copies.length > 0 && (
              <>
                <dt>Not deleted</dt>
                <Lines
                  lines={list.copies}
                  remark="These have the same samples, under another id or site. If they are this person’s, withdraw them too."
                />
              </>
            )}
            <dt>With them</dt>
            <dd>
              {plural(list.n_runs, "run")}, {plural(list.n_reviews, "review")} and{" "}
              {plural(list.n_signatures, "signature")}
            </dd>
            <dt>Files</dt>
            <Lines lines={list.files} />
            {list.other_files.length > 0 && (
              <>
                <dt>Other files</dt>
                <Lines
                  lines={list.other_files}
                  remark="No other recording needs these, and they may name the participant."
                />
              </>
            )}
            {list.releases.length > 0 && (
              <>
                <dt>Releases</dt>
                <Lines
                  lines={list.releases}
                  remark="These are revoked, and their files deleted. Under Releases you can make each again without the participant."
                />
              </>
            )}
          </dl>
          <Text size="xs" c="dimmed">
            The audit log keeps only the codes. Backups, and what people have downloaded, are not
            reached.
          </Text>
          <TextInput
            label={`Type ${word} to confirm`}
            autoComplete="off"
            value={typed}
            onChange={(event) => setTyped(event.target.value)}
          />
        </>
      )}
    </FormDialog>
  );
}

function Lines({ lines, remark }: { lines: string[]; remark?: string }) {
  return (
    <Stack component="dd" gap={0}>
      <ScrollArea.Autosize mah={130} type="auto">
        {lines.map((line, index) => (
          <div key={index}>{line}</div>
        ))}
      </ScrollArea.Autosize>
      {remark && (
        <Text size="xs" c="dimmed">
          {remark}
        </Text>
      )}
    </Stack>
  );
}

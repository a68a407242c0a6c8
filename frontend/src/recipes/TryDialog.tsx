import { Button, Group, Modal, MultiSelect, Radio, Select, Stack, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { Navigate } from "react-router";

import { api, body } from "../api/client";
import type { Recording } from "../api/types";
import { FormDialog } from "../shell/FormDialog";
import { Awaiting } from "../shell/Notice";
import { refreshStudy } from "../studies/queries";
import { useRecordings } from "../study/recordings";
import { recipeParams, useTries } from "./queries";
import { resultLink, TryStanding } from "./TryList";

interface Props {
  studyId: string;
  name: string;
  onClose: () => void;
}

export function TryDialog({ studyId, name, onClose }: Props) {
  const recordings = useRecordings(studyId);
  const usable =
    recordings.data?.filter((one) => !one.retired && one.status !== "needs_input") ?? [];
  const [scope, setScope] = useState("one");
  const [picked, setPicked] = useState<string | null>(null);
  const [several, setSeveral] = useState<string[]>([]);
  const single =
    usable.find(({ id }) => id === picked) ?? usable.find((one) => one.run_id) ?? usable[0];
  const start = useMutation({
    mutationFn: () => {
      const ids = scope === "one" && single ? [single.id] : scope === "all" ? null : several;
      return body(
        api.POST("/api/v1/studies/{study_id}/recipes/{name}/tries", {
          params: recipeParams(studyId, name),
          body: { recording_ids: ids },
        }),
      );
    },
    onSuccess: async () => {
      setPicked(single?.id ?? null);
      await refreshStudy(studyId);
      if (scope !== "one") onClose();
    },
  });

  if (start.isSuccess && scope === "one" && single) {
    return <Waiting studyId={studyId} name={name} recording={single} onClose={onClose} />;
  }
  const options = usable.map(({ id, code, file }) => ({ value: id, label: `${code} · ${file}` }));
  return (
    <FormDialog
      title={`Try “${name}”`}
      action="Start"
      mutation={start}
      disabled={!single || (scope === "several" && several.length === 0)}
      onClose={onClose}
    >
      <Text size="sm">
        A try makes a further run, to compare with the current one. It changes no recording, review
        or download.
      </Text>
      {!recordings.data ? (
        <Awaiting query={recordings} what="the recordings" />
      ) : !single ? (
        <Text size="sm" c="orange">
          This study has no recording to try it on. Add one first, or answer the question of one
          that needs input.
        </Text>
      ) : (
        <>
          <Radio.Group aria-label="Try it on" value={scope} onChange={setScope}>
            <Group gap="xl">
              <Radio value="one" label="One recording" />
              <Radio value="several" label="Several" />
              <Radio value="all" label={`All (${usable.length})`} />
            </Group>
          </Radio.Group>
          {scope === "one" && (
            <Select
              label="Recording"
              searchable
              limit={100}
              allowDeselect={false}
              data={options}
              value={single.id}
              onChange={setPicked}
            />
          )}
          {scope === "several" && (
            <MultiSelect
              label="Recordings"
              searchable
              limit={100}
              hidePickedOptions
              data={options}
              value={several}
              onChange={setSeveral}
            />
          )}
        </>
      )}
    </FormDialog>
  );
}

function Waiting({ studyId, name, recording, onClose }: Props & { recording: Recording }) {
  const tried = useTries(studyId, name).data?.find((one) => one.recording_id === recording.id);
  if (tried?.run_id && tried.run_id !== recording.run_id) {
    return <Navigate to={resultLink(recording, tried.run_id)} />;
  }
  const advice = !tried
    ? "The try was stopped."
    : tried.run_id
      ? "Its current run was made with exactly these steps, so there is nothing to compare."
      : tried.status === "failed"
        ? "The recording is as it was."
        : "The comparison opens as soon as it is ready. If you close this, the try goes on.";
  return (
    <Modal opened onClose={onClose} size="lg" title={`Trying “${name}” on ${recording.code}`}>
      <Stack>
        {tried && !tried.run_id && <TryStanding tried={tried} />}
        <Text size="sm">{advice}</Text>
        <Button variant="default" ms="auto" onClick={onClose}>
          Back to the recipe
        </Button>
      </Stack>
    </Modal>
  );
}

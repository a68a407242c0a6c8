import { Checkbox, Group, Radio, Select, Stack, Text, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";

import { api, body } from "../api/client";
import type { ReviewSession } from "../api/types";
import { useMembers } from "../people/queries";
import { FormDialog } from "../shell/FormDialog";
import { refreshStudy } from "../studies/queries";
import { RecordingPicker, usePicking } from "./RecordingPicker";

interface Props {
  studyId: string;
  /** Without one, the dialog makes a session. */
  session?: ReviewSession;
  onClose: () => void;
}

export function SessionDialog({ studyId, session, onClose }: Props) {
  const able = (useMembers(studyId).data ?? []).filter(
    ({ role, state, is_admin: isAdmin }) =>
      state !== "disabled" && (isAdmin || role === "reviewer" || role === "coordinator"),
  );
  const picking = usePicking(studyId);
  const [name, setName] = useState(session?.name ?? "");
  const [isDouble, setIsDouble] = useState(session?.per_recording !== 1);
  const [ticked, setTicked] = useState(session?.reviewer_ids ?? []);
  const [adjudicator, setAdjudicator] = useState(session?.adjudicator_id ?? "");
  const ids = able.map((one) => one.user_id);
  const reviewerIds = ticked.filter((id) => ids.includes(id));
  const adjudicatorId = isDouble && ids.includes(adjudicator) ? adjudicator : null;

  const save = useMutation({
    mutationFn: async () => {
      if (reviewerIds.length < (isDouble ? 2 : 1))
        throw new Error(`Tick at least ${isDouble ? "two reviewers" : "one reviewer"}.`);
      const settings = { name, reviewer_ids: reviewerIds, adjudicator_id: adjudicatorId };
      await body(
        session
          ? api.PUT("/api/v1/review-sessions/{session_id}", {
              params: { path: { session_id: session.id } },
              body: settings,
            })
          : api.POST("/api/v1/studies/{study_id}/review-sessions", {
              params: { path: { study_id: studyId } },
              body: { ...settings, per_recording: isDouble ? 2 : 1, recording_ids: picking.ids },
            }),
      );
    },
    onSuccess: async () => {
      onClose();
      await refreshStudy(studyId);
    },
  });

  return (
    <FormDialog
      title={session ? `Change ${session.name}` : "New review session"}
      size={session ? "lg" : "xl"}
      action={session ? "Save" : "Start the session"}
      mutation={save}
      disabled={!session && picking.ids.length === 0}
      onClose={onClose}
    >
      <TextInput
        label="Name"
        required
        data-autofocus
        maxLength={200}
        value={name}
        onChange={(event) => setName(event.target.value)}
      />
      {!session && (
        <Radio.Group
          label="Reviews of each recording"
          value={isDouble ? "2" : "1"}
          onChange={(value) => setIsDouble(value === "2")}
        >
          <Group mt={6} grow align="start">
            <Radio value="1" label="One" description="That review is the final one." />
            <Radio
              value="2"
              label="Two, blind"
              description="Neither sees the other’s until both have signed. An adjudicator settles the differences."
            />
          </Group>
        </Radio.Group>
      )}
      <Group grow align="start">
        <Checkbox.Group
          label="Reviewers"
          description={
            session
              ? "A change deals the work again, but for what is signed, or begun by someone who stays."
              : "The work is dealt evenly. A participant’s recordings go to the same people."
          }
          value={reviewerIds}
          onChange={setTicked}
        >
          <Stack gap={6} mt={8} mah={130} style={{ overflowY: "auto" }}>
            {able.map(({ user_id: id, name }) => (
              <Checkbox key={id} value={id} label={name} />
            ))}
            {able.length < 2 && (
              <Text size="xs" c="dimmed">
                Invite reviewers under “People and log”.
              </Text>
            )}
          </Stack>
        </Checkbox.Group>
        {isDouble && (
          <Select
            label="Adjudicator"
            description="It can be one of the two. Any coordinator can stand in."
            allowDeselect={false}
            data={[
              { value: "", label: "A coordinator" },
              ...able.map(({ user_id: value, name: label }) => ({ value, label })),
            ]}
            value={adjudicatorId ?? ""}
            onChange={(id) => setAdjudicator(id ?? "")}
          />
        )}
      </Group>
      {!session && <RecordingPicker picking={picking} />}
    </FormDialog>
  );
}

import { Checkbox, Text, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";

import { api, body } from "../api/client";
import type { InclusionDecision, NewInclusion } from "../api/types";
import { FormDialog } from "../shell/FormDialog";
import { followChange } from "./queries";

export const ACTIONS = { exclude: "Exclude", include: "Include", reset: "Reset" };

export interface AskedInclusion {
  facts: InclusionDecision["facts"];
  verdict: NewInclusion["verdict"];
}

interface Props extends AskedInclusion {
  studyId: string;
  stem: string;
  /** Of that participant, in this analysis. */
  nRecordings: number;
  onClose: () => void;
}

export function InclusionDialog({ studyId, stem, facts, verdict, nRecordings, onClose }: Props) {
  const { recording, participant } = facts;
  const [reason, setReason] = useState("");
  const [forAll, setForAll] = useState(false);
  const save = useMutation({
    mutationFn: () =>
      body(
        api.POST("/api/v1/studies/{study_id}/analyses/{stem}/inclusions", {
          params: { path: { study_id: studyId, stem } },
          body: { ...(forAll ? { participant } : { recording }), verdict, reason },
        }),
      ),
    onSuccess: () => followChange(studyId).then(onClose),
  });
  return (
    <FormDialog
      title={`${ACTIONS[verdict]} ${recording} in this analysis`}
      size="md"
      action={ACTIONS[verdict]}
      mutation={save}
      onClose={onClose}
    >
      {verdict === "reset" ? (
        <Text size="sm">The analysis’s rules will decide again.</Text>
      ) : (
        <TextInput
          label="Reason"
          description="The results and releases show it, so name nobody."
          required
          data-autofocus
          maxLength={2000}
          value={reason}
          onChange={(event) => setReason(event.target.value)}
        />
      )}
      {participant && nRecordings > 1 && (
        <Checkbox
          label={`All ${nRecordings} recordings of ${participant}`}
          checked={forAll}
          onChange={(event) => setForAll(event.target.checked)}
        />
      )}
    </FormDialog>
  );
}

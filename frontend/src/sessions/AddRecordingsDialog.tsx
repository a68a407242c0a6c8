import { useMutation } from "@tanstack/react-query";

import { api, body } from "../api/client";
import type { ReviewSession } from "../api/types";
import { FormDialog } from "../shell/FormDialog";
import { refreshStudy } from "../studies/queries";
import { RecordingPicker, usePicking } from "./RecordingPicker";

interface Props {
  studyId: string;
  session: ReviewSession;
  onClose: () => void;
}

export function AddRecordingsDialog({ studyId, session, onClose }: Props) {
  const picking = usePicking(studyId);
  const add = useMutation({
    mutationFn: () =>
      body(
        api.POST("/api/v1/review-sessions/{session_id}/recordings", {
          params: { path: { session_id: session.id } },
          body: { recording_ids: picking.ids },
        }),
      ),
    onSuccess: async () => {
      onClose();
      await refreshStudy(studyId);
    },
  });
  return (
    <FormDialog
      title={`Add recordings to ${session.name}`}
      size="xl"
      action="Add"
      mutation={add}
      disabled={picking.ids.length === 0}
      onClose={onClose}
    >
      <RecordingPicker picking={picking} />
    </FormDialog>
  );
}

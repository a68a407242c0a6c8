import { useMutation, useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import type { Recording, RecordingChanges } from "../api/types";
import { refreshStudy } from "../studies/queries";

export function useIntake({ id, status, question, run_id: runId }: Recording) {
  const params = { path: { recording_id: id } };
  return useQuery({
    // Each job reads the files anew, and may find something else.
    queryKey: ["intake", id, status, question, runId],
    gcTime: 0,
    queryFn: () => body(api.GET("/api/v1/recordings/{recording_id}/intake", { params })),
  });
}

export function useCorrection<Input = void>(
  recording: Recording,
  changesOf: (input: Input) => RecordingChanges | Promise<RecordingChanges>,
) {
  const params = { path: { recording_id: recording.id } };
  return useMutation({
    mutationFn: async (input: Input) =>
      body(
        api.PATCH("/api/v1/recordings/{recording_id}", { params, body: await changesOf(input) }),
      ),
    onSuccess: () => refreshStudy(recording.study_id),
  });
}

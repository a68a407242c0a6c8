import { useMutation } from "@tanstack/react-query";

import { api, body, hasStatus } from "../../api/client";
import { queryClient } from "../../api/queryClient";
import type { Rating, Recording } from "../../api/types";
import { allSaved } from "../overrides/queue";
import { refreshReview, refreshStanding, revisionOf } from "../standing";

const STALE =
  "This review was changed elsewhere a moment ago. Look at it as it is now, then sign again.";

/** The recording and the study's queue show a review's state too. */
export function refreshRecording({ id, study_id: studyId }: Recording): void {
  void queryClient.invalidateQueries({ queryKey: ["recording", id] });
  void queryClient.invalidateQueries({ queryKey: ["recordings", studyId] });
}

export function useSigning(recording: Recording, runId: string, onSigned: () => void) {
  const params = { path: { run_id: runId } };
  return useMutation({
    mutationFn: async (signature: { verdict: Rating; note: string | null; seconds: number }) => {
      await allSaved(runId);
      const revision = revisionOf(runId) ?? 0;
      try {
        await body(
          api.POST("/api/v1/runs/{run_id}/signature", { params, body: { ...signature, revision } }),
        );
      } catch (error) {
        refreshRecording(recording);
        await refreshStanding(runId);
        throw hasStatus(error, 409) && revisionOf(runId) !== revision ? new Error(STALE) : error;
      }
    },
    onSuccess: async () => {
      onSigned();
      refreshRecording(recording);
      await refreshStanding(runId);
    },
  });
}

export function useReopening(recording: Recording, runId: string) {
  const params = { path: { run_id: runId } };
  return useMutation({
    mutationFn: () => body(api.DELETE("/api/v1/runs/{run_id}/signature", { params })),
    onSuccess: () => refreshRecording(recording),
    onSettled: () => refreshStanding(runId),
  });
}

export function useRerun(runId: string) {
  const params = { path: { run_id: runId } };
  return useMutation({
    mutationFn: async () => {
      await allSaved(runId);
      await body(api.POST("/api/v1/runs/{run_id}/rerun", { params }));
    },
    onSettled: () => refreshStanding(runId),
  });
}

export function useAdjudication(recording: Recording, runId: string) {
  const params = { path: { recording_id: recording.id } };
  return useMutation({
    mutationFn: () => body(api.POST("/api/v1/recordings/{recording_id}/adjudication", { params })),
    onSettled: async () => {
      await refreshReview(runId);
      refreshRecording(recording);
    },
  });
}

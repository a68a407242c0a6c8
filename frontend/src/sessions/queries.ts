import { useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import type { ReviewSession } from "../api/types";

const POLL_MS = 10_000;

export function useReviewSessions(studyId: string) {
  const params = { path: { study_id: studyId } };
  return useQuery({
    queryKey: ["review-sessions", studyId],
    queryFn: async () =>
      (await body(api.GET("/api/v1/studies/{study_id}/review-sessions", { params }))).items,
    refetchInterval: POLL_MS,
  });
}

/** It changes only with the progress, so that is in the key. */
export function useAgreement(studyId: string, session: ReviewSession) {
  const params = { path: { session_id: session.id } };
  return useQuery({
    queryKey: ["agreement", studyId, session.id, session.n_final, session.n_to_adjudicate],
    queryFn: async () =>
      (await body(api.GET("/api/v1/review-sessions/{session_id}/agreement", { params }))).items,
  });
}

export function useOverrulings(studyId: string) {
  const params = { path: { study_id: studyId } };
  return useQuery({
    queryKey: ["overrulings", studyId],
    queryFn: () => body(api.GET("/api/v1/studies/{study_id}/overrulings", { params })),
  });
}

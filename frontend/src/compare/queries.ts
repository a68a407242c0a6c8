import { useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";

// Comparisons follow the caller's overrides, which may have changed since the last visit.
const NEVER_KEPT = { gcTime: 0 };

export function useRunComparison(recordingId: string, a: string, b: string) {
  const params = { path: { recording_id: recordingId }, query: { a, b } };
  return useQuery({
    queryKey: ["comparison", recordingId, a, b],
    queryFn: () => body(api.GET("/api/v1/recordings/{recording_id}/comparison", { params })),
    ...NEVER_KEPT,
  });
}

export function useUsedRecipes(studyId: string) {
  const params = { path: { study_id: studyId } };
  return useQuery({
    queryKey: ["used recipes", studyId],
    queryFn: async () =>
      (await body(api.GET("/api/v1/studies/{study_id}/comparison/recipes", { params }))).items,
  });
}

export function useRecipeComparison(studyId: string, a: string, b: string) {
  const params = { path: { study_id: studyId }, query: { a, b } };
  return useQuery({
    queryKey: ["comparison", studyId, a, b],
    queryFn: () => body(api.GET("/api/v1/studies/{study_id}/comparison", { params })),
    ...NEVER_KEPT,
  });
}

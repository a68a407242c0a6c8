import { useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";

export function useTasks(studyId: string) {
  const params = { path: { study_id: studyId } };
  return useQuery({
    queryKey: ["tasks", studyId],
    queryFn: async () =>
      (await body(api.GET("/api/v1/studies/{study_id}/tasks", { params }))).items,
  });
}

/** The events in the study's files so far. */
export function useEventNames(studyId: string) {
  const params = { path: { study_id: studyId } };
  return useQuery({
    queryKey: ["event-names", studyId],
    // Files that are still being read add theirs while a form is open.
    refetchInterval: 3000,
    queryFn: async () =>
      (await body(api.GET("/api/v1/studies/{study_id}/event-names", { params }))).items,
  });
}

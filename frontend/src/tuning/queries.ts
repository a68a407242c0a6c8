import { useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import { isUnderWay } from "../jobs/status";

const POLL_MS = 1000;

export function useTunings(studyId: string) {
  const params = { path: { study_id: studyId } };
  return useQuery({
    queryKey: ["tunings", studyId],
    refetchInterval: ({ state }) => (state.data?.some(isUnderWay) ? POLL_MS : false),
    queryFn: async () =>
      (await body(api.GET("/api/v1/studies/{study_id}/tunings", { params }))).items,
  });
}

/** For a tuning that is ready. Until then the list has all that there is to know. */
export function useTuning(studyId: string, id: string) {
  const params = { path: { tuning_id: id } };
  return useQuery({
    queryKey: ["tuning", studyId, id],
    queryFn: () => body(api.GET("/api/v1/tunings/{tuning_id}", { params })),
  });
}

export function useTunables(studyId: string, name: string) {
  const params = { path: { study_id: studyId, name } };
  return useQuery({
    queryKey: ["tunables", studyId, name],
    queryFn: () => body(api.GET("/api/v1/studies/{study_id}/recipes/{name}/tunables", { params })),
  });
}

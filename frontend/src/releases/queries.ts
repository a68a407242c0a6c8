import { useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import { queryClient } from "../api/queryClient";
import { isUnderWay } from "../jobs/status";

export function useReleases(studyId: string) {
  const params = { path: { study_id: studyId } };
  return useQuery({
    queryKey: ["releases", studyId],
    queryFn: async () =>
      (await body(api.GET("/api/v1/studies/{study_id}/releases", { params }))).items,
    refetchInterval: ({ state }) => (state.data?.some(isUnderWay) ? 1000 : 30_000),
  });
}

export async function refreshReleases(studyId: string): Promise<void> {
  await queryClient.invalidateQueries({ queryKey: ["releases", studyId] });
}

export function useReleasePreview(studyId: string) {
  const params = { path: { study_id: studyId } };
  return useQuery({
    queryKey: ["release-preview", studyId],
    queryFn: () => body(api.GET("/api/v1/studies/{study_id}/release-preview", { params })),
    gcTime: 0,
  });
}

export function useReleaseDetails(releaseId: string) {
  const params = { path: { release_id: releaseId } };
  return useQuery({
    queryKey: ["release", releaseId],
    queryFn: () => body(api.GET("/api/v1/releases/{release_id}", { params })),
    gcTime: 0,
  });
}

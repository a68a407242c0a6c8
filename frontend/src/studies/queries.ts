import { useQuery } from "@tanstack/react-query";

import { allPages, api, body } from "../api/client";
import { queryClient } from "../api/queryClient";

export function useStudies() {
  return useQuery({
    queryKey: ["studies"],
    queryFn: () =>
      allPages((cursor) => body(api.GET("/api/v1/studies", { params: { query: { cursor } } }))),
    refetchInterval: ({ state }) =>
      state.data?.some(({ counts }) => counts.queued + counts.running > 0) ? 3000 : false,
  });
}

export function useStudy(studyId: string) {
  return useQuery({
    queryKey: ["study", studyId],
    staleTime: 60_000,
    queryFn: () =>
      body(api.GET("/api/v1/studies/{study_id}", { params: { path: { study_id: studyId } } })),
  });
}

/** Tasks, sites and recordings change one another, so after an edit all are fetched again. */
export async function refreshStudy(studyId: string): Promise<void> {
  await queryClient.invalidateQueries({
    predicate: ({ queryKey }) => queryKey[1] === studyId || queryKey[0] === "recording",
  });
}

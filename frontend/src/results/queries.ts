import { useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import { queryClient } from "../api/queryClient";
import type { Results } from "../api/types";
import { isUnderWay } from "../jobs/status";

const STUDY = "/api/v1/studies/{study_id}";
const SMALL = ["results", "analyses", "inclusions", "groups"];

function of(studyId: string) {
  return { params: { path: { study_id: studyId } } };
}

export function useResults(studyId: string) {
  return useQuery({
    queryKey: ["results", studyId],
    queryFn: () => body(api.GET(`${STUDY}/results`, of(studyId))),
    refetchInterval: ({ state: { data } }) => (data && isUnderWay(data) ? 1000 : 15_000),
  });
}

/** The earlier summary stays in view while the next loads, unless the server has dropped it. */
export function useSummary(studyId: string, summaryId: string | null) {
  return useQuery({
    queryKey: ["summary", summaryId],
    queryFn: ({ signal }) => body(api.GET(`${STUDY}/results/document`, { ...of(studyId), signal })),
    enabled: summaryId !== null,
    placeholderData: (last) => (summaryId === null ? undefined : last),
    staleTime: Infinity,
    gcTime: 0,
  });
}

export function useAnalyses(studyId: string) {
  return useQuery({
    queryKey: ["analyses", studyId],
    queryFn: async () => (await body(api.GET(`${STUDY}/analyses`, of(studyId)))).items,
  });
}

export function useAnalysisChoices(studyId: string) {
  return useQuery({
    queryKey: ["analysis-choices", studyId],
    queryFn: () => body(api.GET(`${STUDY}/analysis-choices`, of(studyId))),
  });
}

export function useInclusions(studyId: string, stem: string) {
  const params = { path: { study_id: studyId, stem } };
  return useQuery({
    queryKey: ["inclusions", studyId, stem],
    queryFn: async () =>
      (await body(api.GET(`${STUDY}/analyses/{stem}/inclusions`, { params }))).items,
  });
}

export function useGroups(studyId: string) {
  return useQuery({
    queryKey: ["groups", studyId],
    queryFn: () => body(api.GET(`${STUDY}/groups`, of(studyId))),
  });
}

export async function updateResults(studyId: string): Promise<void> {
  const results = await body(api.POST(`${STUDY}/results`, of(studyId)));
  await queryClient.cancelQueries({ queryKey: ["results", studyId] });
  queryClient.setQueryData(["results", studyId], results);
}

/** After a change that the results rest on. If they cannot be queued, their notice offers it. */
export async function followChange(studyId: string): Promise<void> {
  if (queryClient.getQueryData<Results>(["results", studyId])?.n_cleaned) {
    await updateResults(studyId).catch(() => undefined);
  }
  await queryClient.invalidateQueries({
    predicate: ({ queryKey: [name, id] }) => id === studyId && SMALL.includes(name as string),
  });
}

export function fileLink(studyId: string, path: string): string {
  const encoded = path.split("/").map(encodeURIComponent).join("/");
  return `/api/v1/studies/${studyId}/results/files/${encoded}`;
}

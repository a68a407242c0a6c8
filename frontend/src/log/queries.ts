import { keepPreviousData, useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";

const path = (runId: string) => ({ path: { run_id: runId } });

export function useSketches(runId: string) {
  return useQuery({
    queryKey: ["run", runId, "sketches"],
    queryFn: async () =>
      (await body(api.GET("/api/v1/runs/{run_id}/sketches", { params: path(runId) }))).items,
    staleTime: Infinity,
  });
}

export function usePeeks(
  runId: string,
  query: { window: number; page: number; one_scale: boolean },
) {
  return useQuery({
    queryKey: ["run", runId, "peeks", query],
    queryFn: () =>
      body(api.GET("/api/v1/runs/{run_id}/peeks", { params: { ...path(runId), query } })),
    staleTime: Infinity,
    placeholderData: keepPreviousData,
  });
}

export function useStatistics(runId: string, channel?: string) {
  const params = { ...path(runId), query: { channel } };
  return useQuery({
    queryKey: ["run", runId, "statistics", channel],
    queryFn: () => body(api.GET("/api/v1/runs/{run_id}/statistics", { params })),
    staleTime: Infinity,
    placeholderData: keepPreviousData,
  });
}

export function useArtefacts(runId: string) {
  return useQuery({
    queryKey: ["run", runId, "artefacts"],
    queryFn: () => body(api.GET("/api/v1/runs/{run_id}/artefacts", { params: path(runId) })),
    // They follow the overrides, which may have changed since the last visit.
    gcTime: 0,
  });
}

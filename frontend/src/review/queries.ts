import { queryOptions, useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import { useWatchForWithdrawal } from "../study/recordings";

const path = (runId: string) => ({ path: { run_id: runId } });

/** Everything that an override can change is cached under this key. */
export const reviewed = (runId: string) => ["run", runId, "reviewed"];

/** The traces under an override that is not saved yet. */
export const assumed = (runId: string) => ["run", runId, "assumed"];

export function recordingQuery(recordingId: string) {
  const params = { path: { recording_id: recordingId } };
  return queryOptions({
    queryKey: ["recording", recordingId],
    queryFn: () => body(api.GET("/api/v1/recordings/{recording_id}", { params })),
    refetchInterval: ({ state }) => (state.data && state.data.status !== "ready" ? 1000 : false),
  });
}

export function runsQuery(recordingId: string) {
  const params = { path: { recording_id: recordingId } };
  return queryOptions({
    queryKey: ["recording", recordingId, "runs"],
    queryFn: async () =>
      (await body(api.GET("/api/v1/recordings/{recording_id}/runs", { params }))).items,
  });
}

export function outlineQuery(runId: string) {
  return queryOptions({
    queryKey: ["run", runId, "outline"],
    queryFn: () => body(api.GET("/api/v1/runs/{run_id}/outline", { params: path(runId) })),
    staleTime: Infinity,
  });
}

export function componentMapsQuery(runId: string) {
  return queryOptions({
    queryKey: ["run", runId, "components"],
    queryFn: async () =>
      (await body(api.GET("/api/v1/runs/{run_id}/components", { params: path(runId) }))).items,
    staleTime: Infinity,
  });
}

export function decisionsQuery(runId: string) {
  return queryOptions({
    queryKey: [...reviewed(runId), "decisions"],
    queryFn: () => body(api.GET("/api/v1/runs/{run_id}/decisions", { params: path(runId) })),
    refetchOnMount: "always",
  });
}

export function measuresQuery(runId: string) {
  return queryOptions({
    queryKey: [...reviewed(runId), "measures"],
    queryFn: () => body(api.GET("/api/v1/runs/{run_id}/measures", { params: path(runId) })),
  });
}

export function figuresQuery(runId: string) {
  return queryOptions({
    queryKey: [...reviewed(runId), "figures"],
    queryFn: () => body(api.GET("/api/v1/runs/{run_id}/figures", { params: path(runId) })),
  });
}

export function useRecording(recordingId: string) {
  useWatchForWithdrawal(recordingId);
  return useQuery(recordingQuery(recordingId));
}

export const useRuns = (recordingId: string) => useQuery(runsQuery(recordingId));
export const useOutline = (runId: string) => useQuery(outlineQuery(runId));
export const useComponentMaps = (runId: string) => useQuery(componentMapsQuery(runId));
export const useDecisions = (runId: string) => useQuery(decisionsQuery(runId));
export const useMeasures = (runId: string) => useQuery(measuresQuery(runId));
export const useFigures = (runId: string) => useQuery(figuresQuery(runId));

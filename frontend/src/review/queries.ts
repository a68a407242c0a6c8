import { useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import { queryClient } from "../api/queryClient";

const path = (runId: string) => ({ path: { run_id: runId } });

/** Everything that an override can change is cached under this key. */
const reviewed = (runId: string) => ["run", runId, "reviewed"];

export async function refreshReview(runId: string): Promise<void> {
  // A first fetch that is under way would otherwise be kept, though it predates the override.
  await queryClient.cancelQueries({ queryKey: reviewed(runId) });
  void queryClient.invalidateQueries({ queryKey: reviewed(runId) });
}

export function useRecording(recordingId: string) {
  const params = { path: { recording_id: recordingId } };
  return useQuery({
    queryKey: ["recording", recordingId],
    queryFn: () => body(api.GET("/api/v1/recordings/{recording_id}", { params })),
    refetchInterval: ({ state }) => (state.data && state.data.status !== "ready" ? 1000 : false),
  });
}

export function useRuns(recordingId: string) {
  const params = { path: { recording_id: recordingId } };
  return useQuery({
    queryKey: ["recording", recordingId, "runs"],
    queryFn: async () =>
      (await body(api.GET("/api/v1/recordings/{recording_id}/runs", { params }))).items,
  });
}

export function useOutline(runId: string) {
  return useQuery({
    queryKey: ["run", runId, "outline"],
    queryFn: () => body(api.GET("/api/v1/runs/{run_id}/outline", { params: path(runId) })),
    staleTime: Infinity,
  });
}

export function useComponentMaps(runId: string) {
  return useQuery({
    queryKey: ["run", runId, "components"],
    queryFn: async () =>
      (await body(api.GET("/api/v1/runs/{run_id}/components", { params: path(runId) }))).items,
    staleTime: Infinity,
  });
}

export function useDecisions(runId: string) {
  return useQuery({
    queryKey: [...reviewed(runId), "decisions"],
    queryFn: () => body(api.GET("/api/v1/runs/{run_id}/decisions", { params: path(runId) })),
    refetchOnMount: "always",
  });
}

export function useMeasures(runId: string) {
  return useQuery({
    queryKey: [...reviewed(runId), "measures"],
    queryFn: () => body(api.GET("/api/v1/runs/{run_id}/measures", { params: path(runId) })),
  });
}

export function useFigures(runId: string) {
  return useQuery({
    queryKey: [...reviewed(runId), "figures"],
    queryFn: () => body(api.GET("/api/v1/runs/{run_id}/figures", { params: path(runId) })),
  });
}

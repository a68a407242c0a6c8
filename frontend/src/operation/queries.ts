import { useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import { queryClient } from "../api/queryClient";
import type { Job } from "../api/types";

const POLL_MS = 3000;
const PAGE = 25;

export function useOperation() {
  return useQuery({
    queryKey: ["operation"],
    queryFn: () => body(api.GET("/api/v1/operation")),
    refetchInterval: ({ state }) => state.data !== undefined && POLL_MS,
  });
}

export function useJobs(state: Job["state"], cursor?: string) {
  const params = { query: { state, cursor, limit: PAGE } };
  return useQuery({
    queryKey: ["operation", state, cursor],
    queryFn: () => body(api.GET("/api/v1/jobs", { params })),
    refetchInterval: POLL_MS,
    gcTime: 0,
  });
}

export async function refreshOperation(): Promise<void> {
  await queryClient.invalidateQueries({ queryKey: ["operation"] });
}

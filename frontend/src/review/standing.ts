// Where a review stands, and keeping every view in step with it.

import { queryOptions, useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import { queryClient } from "../api/queryClient";
import type { Standing } from "../api/types";
import { reviewed } from "./queries";

const POLL_MS = 2000;

/** For each run, the revision that its views were last loaded for. A signature names it. */
const revisions = new Map<string, number>();

export const revisionOf = (runId: string) => revisions.get(runId);

export function noteRevision(runId: string, revision: number): void {
  revisions.set(runId, Math.max(revision, revisions.get(runId) ?? 0));
}

/** Resolves once the decisions are back. The other views follow in their own time. */
async function refreshViews(runId: string): Promise<void> {
  // A first fetch that is under way would otherwise be kept, though it predates the override.
  await queryClient.cancelQueries({ queryKey: reviewed(runId) });
  void queryClient.invalidateQueries({ queryKey: reviewed(runId) });
  await queryClient.refetchQueries(
    { queryKey: [...reviewed(runId), "decisions"], type: "active" },
    { cancelRefetch: false },
  );
}

export async function refreshStanding(runId: string): Promise<void> {
  const { queryKey } = standingQuery(runId);
  await queryClient.cancelQueries({ queryKey });
  await queryClient.invalidateQueries({ queryKey });
}

export async function refreshReview(runId: string): Promise<void> {
  await Promise.all([refreshViews(runId), refreshStanding(runId)]);
}

export function standingQuery(runId: string) {
  const params = { path: { run_id: runId } };
  return queryOptions({
    queryKey: ["run", runId, "standing"],
    queryFn: async ({ signal }): Promise<Standing> => {
      const standing = await body(api.GET("/api/v1/runs/{run_id}/review", { params, signal }));
      const changedElsewhere = standing.revision > (revisions.get(runId) ?? Infinity);
      if (changedElsewhere) void refreshViews(runId);
      noteRevision(runId, standing.revision);
      return standing;
    },
  });
}

export function useStanding(runId: string): Standing | undefined {
  return useQuery({ ...standingQuery(runId), refetchOnMount: false, refetchOnWindowFocus: false })
    .data;
}

/** Notices what another tab, a script or a rerun does to the review. Call it once a screen. */
export function useWatchedStanding(runId: string) {
  return useQuery({ ...standingQuery(runId), refetchInterval: POLL_MS });
}

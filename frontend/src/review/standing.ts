// Where a review stands, and keeping every view in step with it.

import { queryOptions, useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import { queryClient } from "../api/queryClient";
import type { Standing } from "../api/types";
import { Store, useStore } from "../store";
import { reviewed } from "./queries";

const POLL_MS = 2000;

/** For each run, the revision that its views were last loaded for. A signature names it. */
const revisions = new Map<string, number>();

export const revisionOf = (runId: string) => revisions.get(runId);

export function noteRevision(runId: string, revision: number): void {
  revisions.set(runId, Math.max(revision, revisions.get(runId) ?? 0));
}

/** The runs whose views are out of date, and wait for the traces. A run may be here twice. */
const held = new Store<string[]>([]);

export const useIsHeld = (runId: string | undefined) =>
  useStore(held, (runs) => runs.some((one) => one === runId));

/**
 * The traces come first, since the eye is on them and the server takes far longer over the figures.
 * Resolves once the decisions are back. The other views follow in their own time.
 */
async function refreshViews(runId: string): Promise<void> {
  const load = (...view: string[]) =>
    queryClient.refetchQueries(
      {
        queryKey: [...reviewed(runId), ...view],
        type: "active",
        predicate: ({ state }) => state.isInvalidated,
      },
      { cancelRefetch: false },
    );
  held.update((runs) => [...runs, runId]);
  // A first fetch that is under way would otherwise be kept, though it predates the override.
  await queryClient.cancelQueries({ queryKey: reviewed(runId) });
  await queryClient.invalidateQueries({ queryKey: reviewed(runId), refetchType: "none" });
  await load("traces");
  void load("figures");
  void load();
  held.update((runs) => runs.toSpliced(runs.indexOf(runId), 1));
  await load("decisions");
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

// Where a review stands, and keeping every view in step with it.

import { noop, queryOptions, useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import { queryClient } from "../api/queryClient";
import type { Standing } from "../api/types";
import { isUnderWay } from "../jobs/status";
import { Store, useStore } from "../store";
import { assumed, reviewed } from "./queries";

const POLL_MS = 5000;
const RERUN_POLL_MS = 1000;
const DRAWING_MS = 50;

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
 * The views share the server's cores, and often the browser's too, so they load in the order in
 * which they are missed. The traces come first, unless they were assumed. Decisions that are `foreseen` are on the screen
 * already, and wait for the figures. Resolves once the decisions are back.
 */
async function refreshViews(runId: string, foreseen = false): Promise<void> {
  const queryKey = reviewed(runId);
  const load = (wanted: (view: unknown) => boolean) =>
    queryClient.refetchQueries(
      {
        queryKey,
        type: "active",
        predicate: (query) => query.state.isInvalidated && wanted(query.queryKey[queryKey.length]),
      },
      { cancelRefetch: false },
    );
  held.update((runs) => [...runs, runId]);
  // A first fetch that is under way would otherwise be kept, though it predates the override.
  await queryClient.cancelQueries({ queryKey });
  await queryClient.invalidateQueries({ queryKey, refetchType: "none" });
  const [ahead] = queryClient.getQueryCache().findAll({ queryKey: assumed(runId), type: "active" });
  await ahead?.promise?.catch(noop);
  if (!ahead?.state.data) await load((view) => view === "traces");
  const figures = load((view) => view === "figures" || view === "measures");
  void load((view) => view !== "decisions");
  held.update((runs) => runs.toSpliced(runs.indexOf(runId), 1));
  if (foreseen) await figures.then(() => new Promise((drawn) => setTimeout(drawn, DRAWING_MS)));
  await load((view) => view === "decisions");
}

export async function refreshStanding(runId: string): Promise<void> {
  const { queryKey } = standingQuery(runId);
  await queryClient.cancelQueries({ queryKey });
  await queryClient.invalidateQueries({ queryKey });
}

export async function refreshReview(runId: string, foreseen = false): Promise<void> {
  await refreshViews(runId, foreseen);
  await refreshStanding(runId);
}

export function standingQuery(runId: string) {
  const params = { path: { run_id: runId } };
  return queryOptions({
    queryKey: ["run", runId, "standing"],
    queryFn: async ({ signal }): Promise<Standing> => {
      const known = revisions.get(runId) ?? 0;
      const standing = await body(api.GET("/api/v1/runs/{run_id}/review", { params, signal }));
      // An answer may be older than a save made meanwhile, but older than one made before it was
      // asked for only if the server was restored from a backup.
      const wentBack = standing.revision < known;
      if (wentBack) revisions.delete(runId);
      const changedElsewhere = standing.revision > (revisions.get(runId) ?? Infinity);
      if (wentBack || changedElsewhere) void refreshViews(runId);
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
  return useQuery({
    ...standingQuery(runId),
    refetchInterval: ({ state: { data } }) =>
      data?.rerun && isUnderWay(data.rerun) ? RERUN_POLL_MS : POLL_MS,
  });
}

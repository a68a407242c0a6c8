import { useEffect } from "react";

import type { Recording, RunSummary } from "../api/types";
import { formatMoment, plural } from "../format";
import { useChosenRun } from "./address";
import { useRuns } from "./queries";

export function factsOf({
  created,
  current,
  outdated,
  is_rerun: isRerun,
  n_overrides: overrides,
}: RunSummary): string {
  const facts = [
    current && "current",
    isRerun && "rerun",
    formatMoment(created),
    outdated && "earlier settings",
    overrides > 0 && plural(overrides, "override"),
  ];
  return facts.filter(Boolean).join(" · ");
}

/** The run that the address names, or else the current one once it is ready. */
export function useShownRun({ id, status, run_id: currentId }: Recording) {
  const query = useRuns(id);
  const { data: runs = [], refetch } = query;
  useEffect(() => void refetch({ cancelRefetch: false }), [currentId, status, refetch]);
  const named = useChosenRun();
  const run = runs.find((one) => one.id === (named ?? currentId));
  const readyId = status === "ready" ? (currentId ?? undefined) : undefined;
  // A named run opens only once it is known to be this recording's.
  const runId = named && named !== readyId ? run?.id : readyId;
  return { query, runs, named, runId, run: runId ? run : undefined };
}

export type ShownRun = ReturnType<typeof useShownRun>;

import { useEffect } from "react";

import type { Recording, RunSummary } from "../api/types";
import { formatMoment, plural } from "../format";
import { useMay } from "../people/roles";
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
    created && formatMoment(created),
    outdated && "earlier settings",
    overrides > 0 && plural(overrides, "override"),
  ];
  return facts.filter(Boolean).join(" · ");
}

/**
 * The run that the address names, or else the current one once it is ready. The address can also
 * name a signature. Its id is then the `runId`, for which the server shows that review as signed.
 */
export function useShownRun({ id, status, run_id: currentId, review }: Recording) {
  const finalId = review?.final_id;
  const query = useRuns(id);
  const { data: runs = [], refetch } = query;
  useEffect(() => void refetch({ cancelRefetch: false }), [currentId, status, finalId, refetch]);
  const named = useChosenRun();
  const signed = runs.flatMap((one) => one.signed).find((one) => one.id === named);
  const run = runs.find((one) =>
    signed ? one.signed.includes(signed) : one.id === (named ?? currentId),
  );
  const readyId = status === "ready" ? (currentId ?? undefined) : undefined;
  // A named run opens only once it is known to be this recording's.
  const runId = named && named !== readyId ? (signed ?? run)?.id : readyId;
  return { query, runs, named, signed, runId, run: runId ? run : undefined };
}

export type ShownRun = ReturnType<typeof useShownRun>;

/** Whether the person can override what is shown. */
export function useMayChange({ study_id: studyId, review }: Recording, { signed }: ShownRun) {
  // Whoever could adjudicate begins that first, since it starts their review afresh.
  const { closed, may_adjudicate: mayAdjudicate } = review?.assignment ?? {};
  return useMay(studyId, "review") && !signed && !closed && !mayAdjudicate;
}

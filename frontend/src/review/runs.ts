import { useEffect } from "react";
import { useSearchParams } from "react-router";

import type { Recording, RunSummary } from "../api/types";
import { plural } from "../format";
import { useRuns } from "./queries";

const MOMENT = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export const formatMoment = (iso: string) => MOMENT.format(new Date(iso));

export function factsOf({
  created,
  current,
  outdated,
  n_overrides: overrides,
}: RunSummary): string {
  const facts = [
    current && "current",
    formatMoment(created),
    outdated && "earlier settings",
    overrides > 0 && plural(overrides, "override"),
  ];
  return facts.filter(Boolean).join(" · ");
}

/** The run that the address names, or else the current one once it is ready. */
export function useShownRun({ id, status, run_id: currentId }: Recording) {
  const [address] = useSearchParams();
  const query = useRuns(id);
  const { data: runs = [], refetch } = query;
  useEffect(() => void refetch({ cancelRefetch: false }), [currentId, status, refetch]);
  const named = address.get("run") || null;
  const run = runs.find((one) => one.id === (named ?? currentId));
  // A named run opens only once it is known to be this recording's.
  const runId = named ? run?.id : status === "ready" ? (currentId ?? undefined) : undefined;
  return { query, runs, named, runId, run: runId ? run : undefined };
}

export type ShownRun = ReturnType<typeof useShownRun>;

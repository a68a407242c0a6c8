// Showing an override's effect without waiting for it to be saved.

import { useQuery, type UseQueryResult } from "@tanstack/react-query";
import { useState } from "react";

import { api, body } from "../../api/client";
import type { NewOverride } from "../../api/types";
import { useStore } from "../../store";
import { useReview } from "../context";
import { isRejected } from "../items";
import { overrideQueue } from "../overrides/queue";
import { useIsUpdating } from "../Panel";
import { assumed } from "../queries";
import { type Request, type Signal, signalOf } from "./queries";

type Assumption = Pick<NewOverride, "kind" | "target" | "verdict">;

/** The override that is on its way if there is just one, or else the likeliest next. */
function useAssumption(): { assumption?: Assumption; isMade: boolean } {
  const { runId, mayReview, selected, selection } = useReview();
  const ahead = useStore(overrideQueue, (queue) => queue.ahead);
  const changes = ahead
    .filter((entry) => entry.runId === runId)
    .flatMap<NewOverride | string>(({ change }) => change);
  const [made] = changes;
  if (made) {
    if (changes.length > 1 || typeof made === "string") return { isMade: true };
    return {
      assumption: { kind: made.kind, target: made.target, verdict: made.verdict },
      isMade: true,
    };
  }
  if (!mayReview || !selection || selected.length > 1) return { isMade: false };
  const { kind, target } = selection;
  return {
    assumption: { kind, target, verdict: isRejected(selection) ? "keep" : "reject" },
    isMade: false,
  };
}

/**
 * The signal to draw. While a person looks at an item, the window is loaded as it would be under
 * the other verdict. That is shown from their key until the saved review's window has come.
 */
export function useAssumedSignal(query: UseQueryResult<Signal>, request: Request) {
  const { runId } = useReview();
  const { assumption, isMade } = useAssumption();
  const isUpdating = useIsUpdating(query);
  const { data: ahead } = useQuery({
    // It holds for the review as it was when the window was last loaded.
    queryKey: [...assumed(runId), query.dataUpdatedAt, request, assumption],
    async queryFn({ signal }) {
      if (!assumption) return null;
      const params = { path: { run_id: runId }, query: { ...request, ...assumption } };
      const traces = await body(
        api.GET("/api/v1/runs/{run_id}/assumed-traces", { params, signal }),
      );
      return traces && signalOf(traces, request);
    },
    enabled: assumption !== undefined && isMade === isUpdating && !query.isPlaceholderData,
    staleTime: Infinity,
    gcTime: 0,
    retry: false,
  });
  const isAssumed = isMade && isUpdating && Boolean(ahead);
  const latest = (isAssumed && ahead) || query.data;

  // The saved window mostly equals the assumed one, and drawing it would hold up the figures.
  const [signal, setSignal] = useState(latest);
  if (latest && !latest.content.every((part, index) => part === signal?.content[index]))
    setSignal(latest);
  return { signal, isAssumed, isUpdating: isUpdating && !isAssumed };
}

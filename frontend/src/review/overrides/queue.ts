import { api, body, isRefusal, messageOf } from "../../api/client";
import { noticeSignOut } from "../../api/queryClient";
import type { NewOverride } from "../../api/types";
import { Store, useStore } from "../../store";
import { refreshReview } from "../queries";

export interface Entry {
  runId: string;
  code: string;
  override: NewOverride;
}

interface Queue {
  /** Oldest first. The last override on a target wins, so they are sent strictly one by one. */
  waiting: Entry[];
  /** Why the first could not be saved. Nothing is sent until the person retries. */
  failure: string | null;
  /** Overrides that the server will never take, with its reason. */
  refused: (Entry & { reason: string })[];
}

export const overrideQueue = new Store<Queue>({ waiting: [], failure: null, refused: [] });

export function saveOverride(entry: Entry): void {
  const idle = overrideQueue.get().waiting.length === 0;
  overrideQueue.update((queue) => ({ ...queue, waiting: [...queue.waiting, entry] }));
  if (idle) void sendAll();
}

export function retrySaving(): void {
  if (!overrideQueue.get().failure) return;
  overrideQueue.update((queue) => ({ ...queue, failure: null }));
  void sendAll();
}

export function discardUnsaved(): void {
  // The server may have stored the first, if only its answer was lost.
  const [first] = overrideQueue.get().waiting;
  if (first) void refreshReview(first.runId);
  overrideQueue.update((queue) => ({ ...queue, waiting: [], failure: null }));
}

export function dismissRefusals(): void {
  overrideQueue.update((queue) => ({ ...queue, refused: [] }));
}

export function useSaving(runId: string | undefined): "saved" | "saving" | "failed" {
  const { waiting, failure } = useStore(overrideQueue);
  if (!waiting.some((entry) => entry.runId === runId)) return "saved";
  return failure ? "failed" : "saving";
}

async function sendAll(): Promise<void> {
  const [entry] = overrideQueue.get().waiting;
  if (!entry) return;
  try {
    const params = { path: { run_id: entry.runId } };
    await body(api.POST("/api/v1/runs/{run_id}/overrides", { params, body: entry.override }));
  } catch (error) {
    const reason = messageOf(error);
    if (!isRefusal(error)) {
      overrideQueue.update((queue) => ({ ...queue, failure: reason }));
      noticeSignOut(error);
      await refreshReview(entry.runId);
      return;
    }
    overrideQueue.update((queue) => ({
      ...queue,
      refused: [...queue.refused, { ...entry, reason }],
    }));
  }
  // After a burst, the views are computed once, for its last override.
  if (overrideQueue.get().waiting[1]?.runId !== entry.runId) await refreshReview(entry.runId);
  overrideQueue.update((queue) => ({ ...queue, waiting: queue.waiting.slice(1) }));
  return sendAll();
}

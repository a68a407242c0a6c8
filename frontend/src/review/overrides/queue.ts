import { api, body, isRefusal, messageOf } from "../../api/client";
import { noticeSignOut, queryClient } from "../../api/queryClient";
import type { NewOverride } from "../../api/types";
import { Store, useStore } from "../../store";
import { noteRevision, refreshReview, standingQuery } from "../standing";

export type Change = NewOverride[] | "undo" | "redo";

export interface Entry {
  runId: string;
  code: string;
  change: Change;
  /** The server takes a key once, so a retry is safe even if only the answer was lost. */
  key: string;
}

interface Queue {
  /** Oldest first. The last override on a target wins, so they are sent strictly one by one. */
  waiting: Entry[];
  /** Why the first could not be saved. Nothing is sent until the person retries. */
  failure: string | null;
  /** Changes that the server will never take, with its reason. */
  refused: (Entry & { reason: string })[];
  /** Saved or on their way, but not yet in the decisions that came from the server. */
  ahead: Entry[];
}

export const overrideQueue = new Store<Queue>({
  waiting: [],
  failure: null,
  refused: [],
  ahead: [],
});

function update(changes: (queue: Queue) => Partial<Queue>): void {
  overrideQueue.update((queue) => ({ ...queue, ...changes(queue) }));
}

// `crypto.randomUUID` is missing on a server that is reached by plain HTTP.
const newKey = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export function saveChange(runId: string, code: string, change: Change): void {
  enqueue({ runId, code, change, key: newKey() });
}

/** Send what was left waiting before a reload. */
export function resume(entries: Entry[]): void {
  if (overrideQueue.get().waiting.length === 0) entries.forEach(enqueue);
}

function enqueue(entry: Entry): void {
  const idle = overrideQueue.get().waiting.length === 0;
  update(({ waiting, ahead, failure }) => ({
    waiting: [...waiting, entry],
    ahead: failure ? ahead : [...ahead, entry],
  }));
  if (idle) void sendAll();
}

export function retrySaving(): void {
  if (!overrideQueue.get().failure) return;
  update(({ waiting, ahead }) => ({ failure: null, ahead: [...ahead, ...waiting] }));
  void sendAll();
}

export function discardUnsaved(): void {
  // The server may have stored the first, if only its answer was lost.
  const [first] = overrideQueue.get().waiting;
  if (first) void catchUp(first.runId);
  update(() => ({ waiting: [], failure: null }));
}

export function dismissRefusals(): void {
  update(() => ({ refused: [] }));
}

function savingOf({ waiting, failure }: Queue, runId: string | undefined) {
  if (!waiting.some((entry) => entry.runId === runId)) return "saved";
  return failure ? "failed" : "saving";
}

export function useSaving(runId: string | undefined): "saved" | "saving" | "failed" {
  return useStore(overrideQueue, (queue) => savingOf(queue, runId));
}

/** Waits for what is being saved, and throws unless the server has all that was decided. */
export async function allSaved(runId: string): Promise<void> {
  while (savingOf(overrideQueue.get(), runId) === "saving") await overrideQueue.changed();
  const queue = overrideQueue.get();
  if (savingOf(queue, runId) === "failed")
    throw new Error("An override is not saved. Retry or discard it at the top first.");
  if (queue.refused.some((entry) => entry.runId === runId))
    throw new Error("A change was refused. Read why at the top, and dismiss that first.");
}

function send({ runId, change, key }: Entry) {
  const params = { path: { run_id: runId } };
  return body(
    typeof change === "string"
      ? api.POST(`/api/v1/runs/{run_id}/${change}`, { params, body: { key } })
      : api.POST("/api/v1/runs/{run_id}/changes", { params, body: { key, overrides: change } }),
  );
}

const latestCatchUp = new Map<string, symbol>();

async function catchUp(runId: string): Promise<void> {
  const own = Symbol();
  latestCatchUp.set(runId, own);
  const { ahead, waiting } = overrideQueue.get();
  const saved = ahead.filter((entry) => entry.runId === runId && !waiting.includes(entry));
  const foreseen = saved.length > 0 && saved.every(({ change }) => typeof change !== "string");
  await refreshReview(runId, foreseen);
  // A later one cancels this one's fetches, and takes over.
  if (latestCatchUp.get(runId) !== own) return;
  update((queue) => ({ ahead: queue.ahead.filter((entry) => !saved.includes(entry)) }));
}

/** Holding Ctrl+Z runs past the first change, which needs no alarm. */
async function hasNoStepLeft({ runId, change }: Entry): Promise<boolean> {
  if (typeof change !== "string") return false;
  const standing = await queryClient.query(standingQuery(runId)).catch(() => undefined);
  return standing?.[`can_${change}`] === false;
}

async function sendAll(): Promise<void> {
  const [entry] = overrideQueue.get().waiting;
  if (!entry) return;
  try {
    noteRevision(entry.runId, (await send(entry)).revision);
  } catch (error) {
    const reason = messageOf(error);
    if (!isRefusal(error)) {
      update(({ ahead, waiting }) => ({
        failure: reason,
        ahead: ahead.filter((one) => !waiting.includes(one)),
      }));
      noticeSignOut(error);
      return catchUp(entry.runId);
    }
    const isPastTheEnd = await hasNoStepLeft(entry);
    update(({ refused, ahead }) => ({
      refused: isPastTheEnd ? refused : [...refused, { ...entry, reason }],
      ahead: ahead.filter((one) => one !== entry),
    }));
  }
  update(({ waiting }) => ({ waiting: waiting.slice(1) }));
  // After a burst, the views are computed once, for its last change.
  if (overrideQueue.get().waiting[0]?.runId !== entry.runId) void catchUp(entry.runId);
  return sendAll();
}

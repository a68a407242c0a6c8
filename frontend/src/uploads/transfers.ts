import { api, body, hasStatus, messageOf } from "../api/client";
import { noticeSignOut } from "../api/queryClient";
import type { Batch } from "../api/types";
import { Store } from "../store";
import { refreshStudy } from "../studies/queries";
import type { PickedFiles } from "./pickedFiles";
import { discardFile, sendFile } from "./sendFile";
import { fingerprintOf, forgetBatch, recallBatch, rememberBatch } from "./unfinishedBatches";

interface Destination {
  studyId: string;
  site: string | null;
  /** The id of a recording whose source these files replace. */
  replaces?: string;
}

/** Files added together, on their way to the server as one batch. */
export interface Transfer {
  fingerprint: string;
  destination: Destination;
  files: PickedFiles;
  status: "sending" | "paused" | "failed" | "done";
  control: AbortController;
  batch?: Batch;
  sentBytes: number;
  currentPath?: string;
  error?: string;
}

export const transfers = new Store<Transfer[]>([]);

export function isUnfinished(transfer: Transfer): boolean {
  return transfer.status !== "done";
}

/** A finished transfer that ignored nothing tells no more than the table of recordings. */
function hasNews(transfer: Transfer): boolean {
  return isUnfinished(transfer) || Boolean(transfer.batch?.ignored.length);
}

export function startTransfer(destination: Destination, files: PickedFiles): void {
  const fingerprint = fingerprintOf(destination, files);
  const earlier = transfers.get().find((one) => one.fingerprint === fingerprint);
  if (earlier?.status === "sending") return;
  const transfer: Transfer = {
    fingerprint,
    destination,
    files,
    status: "sending",
    control: new AbortController(),
    batch: earlier && isUnfinished(earlier) ? earlier.batch : recallBatch(fingerprint),
    sentBytes: 0,
  };
  transfers.update((all) =>
    earlier
      ? all.map((one) => (one === earlier ? transfer : one))
      : [transfer, ...all.filter(hasNews)],
  );
  void send(transfer);
}

export function pauseTransfer(transfer: Transfer): void {
  change(transfer, { status: "paused" });
  transfer.control.abort();
}

/** Take a transfer off the list. What it sent in vain is deleted from the server. */
export async function dismissTransfer(transfer: Transfer): Promise<void> {
  transfer.control.abort();
  forgetBatch(transfer.fingerprint);
  transfers.update((all) => all.filter((one) => one.control !== transfer.control));
  if (!isUnfinished(transfer)) return;
  for (const { url } of transfer.batch?.uploads ?? []) await discardFile(url);
}

/** Matched by `control`, so that a late answer to a stopped attempt cannot touch the next. */
function change({ control }: Transfer, changes: Partial<Transfer>): void {
  if (control.signal.aborted) return;
  transfers.update((all) =>
    all.map((one) => (one.control === control ? { ...one, ...changes } : one)),
  );
}

function openBatch({ destination: { studyId, ...rest }, files }: Transfer): Promise<Batch> {
  return body(
    api.POST("/api/v1/studies/{study_id}/batches", {
      params: { path: { study_id: studyId } },
      body: { ...rest, files: [...files].map(([path, { size }]) => ({ path, size })) },
    }),
  );
}

async function sendFiles(transfer: Transfer, batch: Batch): Promise<void> {
  let doneBytes = 0;
  for (const { path, url } of batch.uploads) {
    const file = transfer.files.get(path);
    if (!file) throw new Error(`The server asked for ${path}, which is not among these files.`);
    change(transfer, { currentPath: path, sentBytes: doneBytes });
    await sendFile(file, url, transfer.control.signal, (bytes) =>
      change(transfer, { sentBytes: doneBytes + bytes }),
    );
    doneBytes += file.size;
  }
}

async function send(transfer: Transfer): Promise<void> {
  try {
    const batch = transfer.batch ?? (await openBatch(transfer));
    transfer.control.signal.throwIfAborted();
    rememberBatch(transfer.fingerprint, batch);
    change(transfer, { batch });
    await sendFiles(transfer, batch);
    const params = { path: { batch_id: batch.id } };
    const finished = await body(api.POST("/api/v1/batches/{batch_id}/finish", { params }));
    forgetBatch(transfer.fingerprint);
    change(transfer, { status: "done", batch: finished });
    void refreshStudy(transfer.destination.studyId);
  } catch (error) {
    if (transfer.batch && hasStatus(error, 404, 410)) {
      // The server no longer has the batch that this attempt meant to go on with.
      return send({ ...transfer, batch: undefined });
    }
    noticeSignOut(error);
    change(transfer, { status: "failed", error: messageOf(error) });
  }
}

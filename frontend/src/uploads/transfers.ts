import { api, ApiError, body, hasStatus, isAway, messageOf } from "../api/client";
import { noticeSignOut } from "../api/queryClient";
import type { Batch } from "../api/types";
import { showFeedback } from "../feedback/arrivals";
import { Store } from "../store";
import { refreshStudy } from "../studies/queries";
import { checksumOf, requireReadable } from "./checksums";
import type { PickedFiles } from "./pickedFiles";
import { discardFile, sendFile } from "./sendFile";

const PAUSE_MS = 3000;
/** Another page has changed the batch, or a file arrived damaged. A second attempt can mend that. */
const UPSET = [404, 409, 422];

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
  activity: "checking" | "uploading" | "waiting";
  control: AbortController;
  batch?: Batch;
  /** How many of the files the server wanted. */
  nSent?: number;
  /** Of the present activity. */
  doneBytes: number;
  totalBytes: number;
  currentPath?: string;
  error?: string;
}

export const transfers = new Store<Transfer[]>([]);

export function isUnfinished(transfer: Transfer): boolean {
  return transfer.status !== "done";
}

/** A finished transfer that left nothing out tells no more than the table of recordings. */
function hasNews(transfer: Transfer): boolean {
  const { ignored = [], duplicates = [] } = transfer.batch ?? {};
  return isUnfinished(transfer) || ignored.length + duplicates.length > 0;
}

function fingerprintOf(destination: Destination, files: PickedFiles): string {
  const listed = [...files].map(([path, file]) => `${path}:${file.size}:${file.lastModified}`);
  return JSON.stringify([destination, listed.sort()]);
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
    activity: "checking",
    batch: earlier && isUnfinished(earlier) ? earlier.batch : undefined,
    doneBytes: 0,
    totalBytes: [...files.values()].reduce((sum, { size }) => sum + size, 0),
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

interface Offer {
  path: string;
  size: number;
  sha256: string | null;
}

async function checkFiles(transfer: Transfer): Promise<Offer[]> {
  const offers: Offer[] = [];
  let before = 0;
  for (const [path, file] of transfer.files) {
    const sha256 = await checksumOf(file, transfer.control.signal, (bytes) =>
      change(transfer, { currentPath: path, doneBytes: before + bytes }),
    );
    offers.push({ path, size: file.size, sha256 });
    before += file.size;
  }
  return offers;
}

/** By their checksums the server knows the files that were begun, here or on an earlier page. */
async function sendMissing(transfer: Transfer, files: Offer[]): Promise<Batch> {
  const { studyId, ...rest } = transfer.destination;
  const { signal } = transfer.control;
  const batch = await body(
    api.POST("/api/v1/studies/{study_id}/batches", {
      params: { path: { study_id: studyId } },
      body: { ...rest, files },
    }),
  );
  const sizeOf = (path: string) => transfer.files.get(path)?.size ?? 0;
  const totalBytes = batch.uploads.reduce((sum, { path }) => sum + sizeOf(path), 0);
  change(transfer, { activity: "uploading", batch, nSent: batch.uploads.length, totalBytes });

  let before = 0;
  for (const { path, url, received } of batch.uploads) {
    const file = transfer.files.get(path);
    if (!file) throw new Error(`The server asked for ${path}, which is not among these files.`);
    const advance = (bytes: number) =>
      change(transfer, { currentPath: path, doneBytes: before + bytes });
    advance(received);
    if (received < file.size) {
      await requireReadable(file, path);
      await sendFile(file, url, signal, advance);
    }
    before += file.size;
  }
  return batch;
}

/** Repeat a step for as long as the server is away. */
async function patiently(transfer: Transfer, step: () => Promise<Batch>): Promise<Batch> {
  for (;;) {
    transfer.control.signal.throwIfAborted();
    try {
      return await step();
    } catch (error) {
      if (!isAway(error)) throw error;
      change(transfer, { activity: "waiting" });
      const waitMs = Math.max(PAUSE_MS, error instanceof ApiError ? error.waitMs : 0);
      await new Promise((resolve) => setTimeout(resolve, waitMs));
    }
  }
}

async function deliver(transfer: Transfer, files: Offer[]): Promise<Batch> {
  const { id } = await patiently(transfer, () => sendMissing(transfer, files));
  const params = { path: { batch_id: id } };
  return patiently(transfer, () => body(api.POST("/api/v1/batches/{batch_id}/finish", { params })));
}

async function send(transfer: Transfer): Promise<void> {
  const { studyId } = transfer.destination;
  try {
    const files = await checkFiles(transfer);
    const batch = await deliver(transfer, files).catch((error: unknown) => {
      if (!hasStatus(error, ...UPSET)) throw error;
      return deliver(transfer, files);
    });
    change(transfer, { status: "done", batch });
    showFeedback([...batch.recordings, ...batch.duplicates].map((one) => one.recording_id));
    void refreshStudy(studyId);
  } catch (error) {
    noticeSignOut(error);
    change(transfer, { status: "failed", error: messageOf(error) });
  }
}

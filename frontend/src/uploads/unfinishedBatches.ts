// The batches that this browser began. Adding the same files again, even after a restart, goes on
// with their batch and so sends only the missing bytes.

import type { Batch } from "../api/types";
import type { PickedFiles } from "./pickedFiles";

export function fingerprintOf(destination: object, files: PickedFiles): string {
  const listed = [...files].map(([path, file]) => `${path}:${file.size}:${file.lastModified}`);
  return `eegret.batch:${JSON.stringify([destination, listed.sort()])}`;
}

export function recallBatch(fingerprint: string): Batch | undefined {
  const stored = localStorage.getItem(fingerprint);
  return stored ? (JSON.parse(stored) as Batch) : undefined;
}

export function rememberBatch(fingerprint: string, batch: Batch): void {
  try {
    localStorage.setItem(fingerprint, JSON.stringify(batch));
  } catch {
    // With storage full, the upload still works. It only starts afresh after a reload.
  }
}

export function forgetBatch(fingerprint: string): void {
  localStorage.removeItem(fingerprint);
}

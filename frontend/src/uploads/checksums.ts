// The browser's own digest takes a whole file at once, and does not exist on plain HTTP.

import { createSHA256 } from "hash-wasm";

const BLOCK_BYTES = 4 * 1024 * 1024;

const known = new WeakMap<File, string>();

/** A file's SHA-256. Null if it cannot be read, which matters only if the server wants it. */
export async function checksumOf(
  file: File,
  signal: AbortSignal,
  onProgress: (bytes: number) => void,
): Promise<string | null> {
  const earlier = known.get(file);
  if (earlier) return earlier;
  const hasher = await createSHA256();
  for (let start = 0; start < file.size; start += BLOCK_BYTES) {
    signal.throwIfAborted();
    onProgress(start);
    const block = await read(file, start, BLOCK_BYTES);
    if (!block) return null;
    hasher.update(new Uint8Array(block));
  }
  const checksum = hasher.digest("hex");
  known.set(file, checksum);
  return checksum;
}

/** A browser refuses to read a file that has changed since it was picked. */
export async function requireReadable(file: File, path: string): Promise<void> {
  if (known.has(file) && (await read(file, 0, 1))) return;
  throw new Error(`${path} has changed, or cannot be read. Add it again once it is complete.`);
}

function read(file: File, start: number, length: number): Promise<ArrayBuffer | null> {
  return file
    .slice(start, start + length)
    .arrayBuffer()
    .catch(() => null);
}

import { fromEvent } from "file-selector";

/** Files by their relative path, which the server needs to keep a BrainVision set together. */
export type PickedFiles = ReadonlyMap<string, File>;

/** The files of a drop or of a file input, with those inside any folder. */
export async function filesOf(event: Event): Promise<PickedFiles> {
  const picked = new Map<string, File>();
  for (const file of await fromEvent(event)) {
    if (!("relativePath" in file)) continue;
    const path = file.relativePath.replace(/^\.?\//, "");
    if (picked.has(path)) {
      throw new Error(
        `Two of these files are named ${path}. Add them apart, or add their folders.`,
      );
    }
    picked.set(path, file);
  }
  if (picked.size === 0)
    throw new Error("There is no file in that. Add EEG files or their folder.");
  return picked;
}

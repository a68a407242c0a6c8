import { Button, type ButtonProps, FileButton } from "@mantine/core";
import { FileUp } from "lucide-react";
import { useRef } from "react";

const MAX_BYTES = 5e6;

function decode(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** `File.text` knows only UTF-8, and spreadsheets also save UTF-16 and Windows-1252. */
export async function readText(file: File): Promise<string> {
  if (file.size > MAX_BYTES) throw new Error(`${file.name} is too large to be such a table.`);
  const text = decode(new Uint8Array(await file.arrayBuffer()));
  if (text.includes("\0")) {
    throw new Error(`${file.name} is not a text file. Save a spreadsheet as CSV first.`);
  }
  return text;
}

export function TextFileButton({
  onPick,
  ...props
}: ButtonProps & { onPick: (file: File) => void }) {
  const reset = useRef<() => void>(null);
  const pick = (file: File | null) => {
    if (file) onPick(file);
    // Otherwise the same file, once corrected, could not be chosen again.
    reset.current?.();
  };
  return (
    <FileButton resetRef={reset} onChange={pick}>
      {(opener) => (
        <Button variant="default" leftSection={<FileUp size={14} />} {...opener} {...props} />
      )}
    </FileButton>
  );
}

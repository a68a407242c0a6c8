import { useWindowEvent } from "@mantine/hooks";

const HAS_OWN_KEYS = "input, textarea, select, [role=dialog], [role=menu]";
/** Pressing a control that is already chosen would do nothing, so there Enter is free. */
const HAS_OWN_ENTER = "a, summary, button:not([aria-current=true], [aria-pressed=true])";

function nameOf({ key, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): string | undefined {
  const name = key.toLowerCase();
  if (altKey) return !metaKey && (key === "[" || key === "]") ? name : undefined;
  if (!ctrlKey && !metaKey) return name;
  return `ctrl+${shiftKey ? "shift+" : ""}${name}`;
}

/**
 * Handle keys, named by `KeyboardEvent.key` in lower case, or like "ctrl+shift+z" (⌘ on a Mac).
 * Unlike Mantine's `useHotkeys`, this goes by the character alone: many layouts need Shift or AltGr
 * for + ? [ ] and the digits.
 */
export function useKeys(handlers: Record<string, (event: KeyboardEvent) => void>): void {
  useWindowEvent("keydown", (event) => {
    const isIn = (what: string) => event.target instanceof Element && event.target.closest(what);
    if (isIn(HAS_OWN_KEYS) || (event.key === "Enter" && isIn(HAS_OWN_ENTER))) return;
    const handler = handlers[nameOf(event) ?? ""];
    if (!handler || event.defaultPrevented) return;
    event.preventDefault();
    handler(event);
  });
}

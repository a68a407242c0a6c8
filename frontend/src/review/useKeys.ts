import { useWindowEvent } from "@mantine/hooks";

const HAS_OWN_KEYS = "input, textarea, select, [role=dialog], [role=menu]";

/**
 * Handle single keys, named by `KeyboardEvent.key` in lower case. Unlike Mantine's `useHotkeys`,
 * this goes by the character alone: many layouts need Shift or AltGr for + ? [ ] and 0.
 */
export function useKeys(handlers: Record<string, (event: KeyboardEvent) => void>): void {
  useWindowEvent("keydown", (event) => {
    if (event.target instanceof Element && event.target.closest(HAS_OWN_KEYS)) return;
    const isBracket = event.key === "[" || event.key === "]";
    const isShortcut =
      event.metaKey || (isBracket ? event.ctrlKey && !event.altKey : event.ctrlKey || event.altKey);
    const handler = handlers[event.key.toLowerCase()];
    if (!handler || isShortcut || event.defaultPrevented) return;
    event.preventDefault();
    handler(event);
  });
}

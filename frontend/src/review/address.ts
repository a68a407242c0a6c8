// The address names the run, the selected items and the time. It is written past the router, which
// would draw the whole screen again at each move through time.

import { useEffect } from "react";
import { useLocation } from "react-router";

import { type Item, itemOf, keyOf } from "./items";

// Browsers refuse to change the address as fast as a held key repeats.
const DELAY_MS = 120;
const MOST_ITEMS = 40;

const entry = () => history.state as { followsCurrent?: boolean } | null;

/** The run that was chosen. One that was only written there as the current one does not count. */
export function useChosenRun(): string | null {
  useLocation();
  return entry()?.followsCurrent ? null : new URLSearchParams(location.search).get("run") || null;
}

export function readAddress(runId: string): { items: Item[]; startS?: number } {
  const address = new URLSearchParams(location.search);
  // In another run, the same number is another component or epoch.
  const keys = (address.get("run") || runId) === runId ? address.getAll("item") : [];
  return {
    items: keys.flatMap((key) => itemOf(key) ?? []),
    startS: address.has("t") ? Number(address.get("t")) || 0 : undefined,
  };
}

export function useAddress(runId: string, isCurrent: boolean, items: Item[], startS: number): void {
  const { pathname, key } = useLocation();
  useEffect(() => {
    const { href } = location;
    const timer = setTimeout(() => {
      // The router draws the next screen a moment after leaving this one.
      if (location.href !== href || location.pathname !== pathname) return;
      const address = new URLSearchParams([
        ["run", runId],
        ...items.slice(-MOST_ITEMS).map((item) => ["item", keyOf(item)]),
        ["t", String(startS)],
      ]);
      history.replaceState({ ...entry(), followsCurrent: isCurrent }, "", `?${address}`);
    }, DELAY_MS);
    return () => clearTimeout(timer);
  }, [pathname, key, runId, isCurrent, items, startS]);
}

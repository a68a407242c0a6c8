import { Store } from "../store";

/** The ids of the recordings that were uploaded from this page, the last upload's first. */
export const arrivals = new Store<string[]>([]);

export function showFeedback(ids: string[]): void {
  arrivals.update((all) => [...new Set([...ids, ...all])]);
}

export function hideFeedback(ids: string[]): void {
  arrivals.update((all) => all.filter((id) => !ids.includes(id)));
}

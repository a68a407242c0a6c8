/** How a person sorts and filters each study's recordings. It lasts as long as the tab. */

import type { Rating } from "../api/types";
import { Store, useStore } from "../store";

export type Show =
  "all" | "waiting" | "disputed" | "signed" | "accepted" | "progress" | "attention" | "retired";
export type Sort = "rating" | "doubt" | "status" | "site" | "participant" | "code";

export interface QueueView {
  show: Show;
  /** A site's id. */
  site: string | null;
  rating: Rating | null;
  /** Whether to leave out recordings that have no close call. */
  doubtful: boolean;
  sort: Sort;
  reversed: boolean;
  page: number;
}

export const NO_FILTERS = { show: "all", site: null, rating: null, doubtful: false } as const;
const WORST_FIRST: QueueView = { ...NO_FILTERS, sort: "rating", reversed: false, page: 1 };
const KEY = "eegret.queues";

const views = new Store(
  JSON.parse(sessionStorage.getItem(KEY) ?? "{}") as Partial<Record<string, QueueView>>,
);

export function useQueueView(studyId: string): QueueView {
  return useStore(views)[studyId] ?? WORST_FIRST;
}

export function changeQueueView(studyId: string, changes: Partial<QueueView>): void {
  const view = { ...(views.get()[studyId] ?? WORST_FIRST), page: 1, ...changes };
  views.update((all) => ({ ...all, [studyId]: view }));
  sessionStorage.setItem(KEY, JSON.stringify(views.get()));
}

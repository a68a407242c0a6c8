/** The order in which a study's recordings are listed and reviewed. */

import { useMemo } from "react";

import { useSession } from "../account/session";
import type { Recording } from "../api/types";
import { isUnderWay } from "../jobs/status";
import { type QueueView, type Show, type Sort, useQueueView } from "./queueView";
import { useRecordings } from "./recordings";
import { awaitsReview, isStuck, statusRank } from "./status";

export const SHOWN: Record<Show, { label: string; has: (one: Recording) => boolean }> = {
  all: { label: "All", has: () => true },
  waiting: { label: "To review", has: awaitsReview },
  disputed: { label: "To adjudicate", has: ({ review }) => review?.state === "to_adjudicate" },
  signed: { label: "Signed", has: ({ review }) => review?.state === "signed" },
  accepted: { label: "Accepted by machine", has: ({ review }) => review?.state === "accepted" },
  progress: { label: "In progress", has: isUnderWay },
  attention: { label: "Need attention", has: isStuck },
  retired: { label: "Retired", has: () => true },
};

type Order = (a: Recording, b: Recording) => number;

const NAMES = new Intl.Collator(undefined, { numeric: true });
const SEVERITY = { bad: 3, ok: 2, good: 1 };

const byText =
  (text: (one: Recording) => string | null): Order =>
  (a, b) =>
    NAMES.compare(text(a) ?? "", text(b) ?? "");
const byMost =
  (amount: (one: Recording) => number): Order =>
  (a, b) =>
    amount(b) - amount(a);

/** Codes differ only in their numbers. Most comparisons end here, and a collator is slow. */
const byCode: Order = ({ code: a }, { code: b }) => a.length - b.length || (a < b ? -1 : 1);
const bySite = byText(({ site }) => site);
const byDoubt = byMost((one) => one.close_calls ?? -1);
/** A recording that could not be cleaned is worse than any rating. */
const byRating = byMost((one) => (isStuck(one) ? 4 : one.rating ? SEVERITY[one.rating] : 0));

/** Later orders settle the ties of earlier ones. */
const ORDERS: Record<Sort, Order[]> = {
  rating: [byRating, byDoubt],
  doubt: [byDoubt, byRating],
  status: [byMost((one) => -statusRank(one)), byRating, byDoubt],
  site: [bySite, byRating, byDoubt],
  participant: [byText((one) => one.participant ?? one.participant_code), bySite],
  code: [byCode],
};

/** A recording that names no participant stands alone. */
export function participantOf({ id, participant_code: code }: Recording): string {
  return code ?? id;
}

/** A participant's recordings follow the first of them. */
function sorted(recordings: Recording[], { sort, reversed }: QueueView): Recording[] {
  const [first = byCode, ...rest] = ORDERS[sort];
  const ties = [...rest, byCode];
  const order: Order = (a, b) =>
    ties.reduce((so, next) => so || next(a, b), (reversed ? -1 : 1) * first(a, b));
  const groups = new Map<string, Recording[]>();
  for (const one of recordings.toSorted(order)) {
    const key = participantOf(one);
    groups.set(key, [...(groups.get(key) ?? []), one]);
  }
  return [...groups.values()].flat();
}

export function isShown(one: Recording, show: Show): boolean {
  return one.retired === (show === "retired") && SHOWN[show].has(one);
}

/** By every filter but that of the status. */
export function passesFilters(one: Recording, { site, rating, doubtful }: QueueView): boolean {
  return (
    (site === null || one.site_id === site) &&
    (rating === null || one.rating === rating) &&
    (!doubtful || Boolean(one.close_calls))
  );
}

/**
 * The recordings of this view, in order. `open` stays among them, whatever the filters.
 *
 * The status is filtered last, so that signing one recording does not move its participant's others.
 */
export function queueOf(all: Recording[], view: QueueView, open?: string): Recording[] {
  const passing = all.filter(
    (one) =>
      one.retired === (view.show === "retired") && (one.id === open || passesFilters(one, view)),
  );
  return sorted(passing, view).filter((one) => one.id === open || isShown(one, view.show));
}

/** The first that awaits a review. Assigned ones come first, and one that a colleague has begun last. */
export function firstToReview(queue: Recording[], me?: string): Recording | undefined {
  const waiting = queue.filter(awaitsReview);
  return (
    waiting.find(({ review }) => review?.assignment) ??
    waiting.find(({ review }) => !review?.by || review.by === me) ??
    waiting[0]
  );
}

/** `position` counts from 1, and is 0 for a recording that is not in the queue. */
export function useQueuePlace({ id, study_id: studyId }: Recording) {
  const all = useRecordings(studyId).data;
  const view = useQueueView(studyId);
  const me = useSession().data?.name;
  return useMemo(() => {
    const queue = queueOf(all ?? [], view, id);
    const position = queue.findIndex((one) => one.id === id) + 1;
    const [earlier, later] = [queue.slice(0, Math.max(0, position - 1)), queue.slice(position)];
    // Whoever lists only finished recordings is looking through them.
    const isBrowsing = view.show === "signed" || view.show === "accepted";
    const next = isBrowsing ? later[0] : firstToReview([...later, ...earlier], me);
    return { position, total: queue.length, next };
  }, [all, view, id, me]);
}

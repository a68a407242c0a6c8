// Changes that wait to be saved outlive a reload of their tab.

import { useEffect } from "react";

import { leaveFor } from "../../shell/unfinishedWork";
import { remember } from "../../storage";
import { type Entry, overrideQueue, resume } from "./queue";

/** Whose changes and revisions this page holds. It outlasts a session that expires. */
let owner: string | undefined;

/** Kept for each person, so that nobody who signs in later saves them under another name. */
export function useResumedSaving(userId: string | undefined): void {
  useEffect(() => {
    if (!userId) return;
    owner ??= userId;
    if (owner !== userId) {
      leaveFor(location.pathname + location.search);
      return;
    }
    const key = `eegret.unsaved.${userId}`;
    resume(JSON.parse(sessionStorage.getItem(key) ?? "[]") as Entry[]);
    return overrideQueue.subscribe(() =>
      remember(sessionStorage, key, JSON.stringify(overrideQueue.get().waiting)),
    );
  }, [userId]);
}

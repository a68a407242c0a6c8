import { discardUnsaved, overrideQueue } from "../review/overrides/queue";
import { isUnfinished, transfers } from "../uploads/transfers";

/** Whether closing the page would cut an upload short or lose an override. */
export function hasUnfinishedWork(): boolean {
  return transfers.get().some(isUnfinished) || overrideQueue.get().waiting.length > 0;
}

function warn(event: BeforeUnloadEvent): void {
  if (hasUnfinishedWork()) event.preventDefault();
}

export function guardUnfinishedWork(): void {
  window.addEventListener("beforeunload", warn);
}

/** Load a new page, with no second warning for a person who has agreed to lose the work. */
export function leaveFor(address: string): void {
  window.removeEventListener("beforeunload", warn);
  discardUnsaved();
  location.assign(address);
}

import { useEffect } from "react";

import { useSession } from "../../account/session";
import { noteUse, remember } from "../../storage";

const TIME = "eegret.time";
const TICK_MS = 500;
/** With no key or pointer for this long, the person is taken to have left. */
const IDLE_MS = 120_000;
const INPUTS = ["keydown", "pointermove", "pointerdown", "wheel"] as const;

/**
 * The time that this person has had a recording in view since they last signed it. It goes by
 * recording, so it runs on through a rerun.
 */
export function useActiveTime(recordingId: string) {
  const key = `${TIME}.${useSession().data?.id}.${recordingId}`;

  useEffect(() => {
    noteUse(TIME, key);
    let [lastInput, lastTick, wasVisible] = [
      performance.now(),
      performance.now(),
      !document.hidden,
    ];
    const tick = () => {
      const now = performance.now();
      // A long gap between two ticks is a computer that slept.
      const elapsed = Math.min(now - lastTick, 10 * TICK_MS);
      if (wasVisible && now - lastInput < IDLE_MS) count(key, elapsed);
      [lastTick, wasVisible] = [now, !document.hidden];
    };
    const listening = new AbortController();
    const { signal } = listening;
    for (const input of INPUTS)
      window.addEventListener(input, () => (lastInput = performance.now()), { signal });
    document.addEventListener("visibilitychange", tick, { signal });
    const timer = setInterval(tick, TICK_MS);
    return () => {
      listening.abort();
      clearInterval(timer);
    };
  }, [key]);

  return {
    seconds: () => Math.round(read(key).spent / 100) / 10,
    restart: () => localStorage.removeItem(key),
  };
}

function read(key: string) {
  const [spent = 0, until = 0] = (localStorage.getItem(key) ?? "").split(" ").map(Number);
  return { spent: spent || 0, until: until || 0 };
}

/** Time that another window has already counted is left out. */
function count(key: string, elapsed: number): void {
  const { spent, until } = read(key);
  const now = Date.now();
  remember(localStorage, key, `${spent + Math.max(0, Math.min(elapsed, now - until))} ${now}`);
}

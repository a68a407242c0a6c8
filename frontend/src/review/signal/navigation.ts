// Moving through the traces, and fetching those in view.

import { useThrottledValue, useWindowEvent } from "@mantine/hooks";
import { useMemo, useState, type WheelEvent } from "react";

import type { Layout } from "../layout";
import { useTraces } from "../queries";
import { useKeys } from "../useKeys";
import { type Move, pan, scroll, zoom } from "../viewport";
import { decodeSignal } from "./drawTraces";
import type { TraceGeometry } from "./traceGeometry";

const POINTS = 2000;
// A held key or a drag would otherwise ask the server for every window on the way.
const FETCH_INTERVAL_MS = 150;

export function useSignal(
  runId: string,
  geometry: TraceGeometry,
  level: boolean,
  component?: string,
) {
  const [start, stop] = [geometry.view.startS, geometry.stopS];
  const wanted = useMemo(
    () => ({ start, stop, points: POINTS, level, component }),
    [start, stop, level, component],
  );
  const query = useTraces(runId, useThrottledValue(wanted, FETCH_INTERVAL_MS));
  const traces = query.data;
  const signal = useMemo(() => {
    // The last answer stays while the next loads, and may hold another component.
    const isWanted = traces?.componentTarget === component;
    return traces && decodeSignal(isWanted ? traces : { ...traces, component: null });
  }, [traces, component]);
  return { query, signal };
}

export function moveByWheel(
  { deltaX, deltaY, ctrlKey, currentTarget }: WheelEvent,
  move: Move,
): void {
  if (ctrlKey) return;
  const windows = deltaX / currentTarget.clientWidth;
  const rows = Math.sign(deltaY) * Math.ceil(Math.abs(deltaY) / 30);
  move((old) =>
    Math.abs(deltaX) > Math.abs(deltaY)
      ? pan(old, windows)
      : { ...old, firstRow: old.firstRow + rows },
  );
}

/** Moves the viewport by keyboard, and tells whether B is held. */
export function useTraceKeys(layout: Layout, move: Move): boolean {
  const [holdingB, setHoldingB] = useState(false);
  const larger = () => move((view) => zoom(view, "spacingUv", -1, layout));
  useKeys({
    arrowleft: ({ shiftKey }) => move((view) => pan(view, shiftKey ? -1 : -0.2)),
    arrowright: ({ shiftKey }) => move((view) => pan(view, shiftKey ? 1 : 0.2)),
    arrowup: () => move((view) => scroll(view, -0.25)),
    arrowdown: () => move((view) => scroll(view, 0.25)),
    pageup: () => move((view) => scroll(view, -1)),
    pagedown: () => move((view) => scroll(view, 1)),
    "+": larger,
    "=": larger,
    "-": () => move((view) => zoom(view, "spacingUv", 1, layout)),
    "[": () => move((view) => zoom(view, "windowS", -1, layout)),
    "]": () => move((view) => zoom(view, "windowS", 1, layout)),
    b: () => setHoldingB(true),
  });
  useWindowEvent("keyup", ({ key }) => {
    if (key.toLowerCase() === "b") setHoldingB(false);
  });
  useWindowEvent("blur", () => setHoldingB(false));
  return holdingB;
}

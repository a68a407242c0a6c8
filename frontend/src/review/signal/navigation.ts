// Moving through the traces by wheel and by keys.

import { useWindowEvent } from "@mantine/hooks";
import { useState, type WheelEvent } from "react";

import type { Layout } from "../layout";
import { useKeys } from "../useKeys";
import { type Move, pan, scroll, zoom } from "../viewport";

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

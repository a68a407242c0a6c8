// Marking a span, or a stretch on one channel, by dragging or by keys.

import { useWindowEvent } from "@mantine/hooks";
import { type PointerEvent, useRef, useState } from "react";

import { clamp } from "../../rounding";
import { useReview } from "../context";
import { partsOf } from "../items";
import { useKeys } from "../useKeys";
import { type Move, showRow } from "../viewport";
import type { TraceGeometry } from "./traceGeometry";

/** A hand that moves less than this has clicked. */
const DRAG_PX = 6;
/** Shares of the window: the first length of a mark, and how far a key moves it. */
const [FIRST_LENGTH, KEY_STEP] = [0.1, 0.01];

/** A mark that is not saved yet. Without a row it covers all channels. */
export interface Draft {
  row?: number;
  times: { start: number; stop: number };
  byKeys: boolean;
}

interface Press {
  x: number;
  time: number;
  row?: number;
  /** Whether it has become a drag, or was called off. Either way it is no click. */
  state: "down" | "dragging" | "cancelled";
}

/** With `onOneChannel`, a drag marks a stretch even without Shift. */
export function useMarking(
  geometry: TraceGeometry,
  move: Move,
  onOneChannel: boolean,
  onClick: (event: PointerEvent) => void,
) {
  const { decisionOf, selection, select, decide, mayReview } = useReview();
  const { layout, view, stopS, plot } = geometry;
  const [draft, setDraft] = useState<Draft | null>(null);
  const press = useRef<Press | null>(null);

  const isRepairable = (row: number) =>
    decisionOf({ kind: "channel", target: layout.channels[row] ?? "" }) !== undefined;

  const save = ({ row, times }: Draft) => {
    setDraft(null);
    const item = layout.itemOver(times, row);
    if (!item) return;
    select(item);
    decide([item], "reject");
  };

  const draggedTo = ({ time, row }: Press, x: number): Draft => {
    const end = clamp(geometry.timeAt(x), view.startS, stopS);
    return { row, times: { start: Math.min(time, end), stop: Math.max(time, end) }, byKeys: false };
  };

  const pointer = {
    onPointerDown(event: PointerEvent) {
      if (event.button !== 0) return;
      const { offsetX: x, offsetY: y } = event.nativeEvent;
      const isStretch = onOneChannel || event.shiftKey || event.altKey;
      const row = isStretch ? geometry.rowAt(y) : undefined;
      const canMark =
        mayReview &&
        x >= plot.x &&
        x <= plot.x + plot.width &&
        (!isStretch || (row !== undefined && isRepairable(row)));
      press.current = { x, time: canMark ? geometry.timeAt(x) : NaN, row, state: "down" };
      event.currentTarget.setPointerCapture(event.pointerId);
      setDraft(null);
    },
    onPointerMove({ nativeEvent: { offsetX: x } }: PointerEvent) {
      const from = press.current;
      if (from?.state === "down" && Math.abs(x - from.x) >= DRAG_PX)
        from.state = Number.isNaN(from.time) ? "cancelled" : "dragging";
      if (from?.state === "dragging") setDraft(draggedTo(from, x));
    },
    onPointerUp(event: PointerEvent) {
      const from = press.current;
      press.current = null;
      if (from?.state === "down") onClick(event);
      if (from?.state === "dragging") save(draggedTo(from, event.nativeEvent.offsetX));
    },
    onPointerCancel() {
      press.current = null;
      setDraft(null);
    },
  };

  useKeys({
    m: ({ shiftKey, repeat }) => {
      if (!mayReview || repeat || press.current) return;
      const [middle, half] = [
        (view.startS + stopS) / 2,
        (FIRST_LENGTH * (stopS - view.startS)) / 2,
      ];
      const row = shiftKey ? layout.row(selection && partsOf(selection).channel) : undefined;
      setDraft({ row, times: { start: middle - half, stop: middle + half }, byKeys: true });
      move((old) => showRow(old, row, layout));
    },
  });

  const nudged = ({ row, times: { start, stop } }: Draft, { key, shiftKey }: KeyboardEvent) => {
    const { seconds } = layout.outline;
    const step = KEY_STEP * (stopS - view.startS);
    const sign = key === "ArrowRight" || key === "ArrowDown" ? 1 : -1;
    if (key === "ArrowUp" || key === "ArrowDown") {
      // Above the first channel, the mark covers them all again.
      const next = row === undefined ? (sign > 0 ? view.firstRow : -1) : row + sign;
      row = next < 0 ? undefined : isRepairable(next) ? next : row;
    } else if (shiftKey) stop = clamp(stop + sign * step, start + step, seconds);
    else {
      const shift = clamp(sign * step, -start, seconds - stop);
      [start, stop] = [start + shift, stop + shift];
    }
    return { row, times: { start, stop }, byKeys: true };
  };

  // While a mark is open, these keys are its own: Enter must not sign, nor an arrow move the view.
  useWindowEvent(
    "keydown",
    (event) => {
      const isTyping =
        event.target instanceof Element && event.target.closest("input, textarea, [role=dialog]");
      if (!draft || isTyping) return;
      if (event.key === "Escape") {
        if (press.current) press.current.state = "cancelled";
        setDraft(null);
      } else if (!draft.byKeys) return;
      else if (["enter", "x"].includes(event.key.toLowerCase())) save(draft);
      else if (event.key.startsWith("Arrow")) {
        const next = nudged(draft, event);
        const { start, stop } = next.times;
        setDraft(next);
        move((old) => {
          const startS = Math.max(Math.min(old.startS, start), stop - old.windowS);
          return showRow({ ...old, startS }, next.row, layout);
        });
      } else return;
      event.preventDefault();
      event.stopImmediatePropagation();
    },
    { capture: true },
  );

  // The rows of a mark mean nothing among the components.
  if (draft?.row !== undefined && layout.rowKind !== "channel") setDraft(null);
  return { draft, pointer };
}

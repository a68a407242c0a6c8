import { useLocalStorage } from "@mantine/hooks";
import { type ReactNode, useCallback, useEffect, useEffectEvent, useMemo, useState } from "react";
import { useLocation, useSearchParams } from "react-router";

import type { DecisionsDocument, Outline } from "../api/types";
import { ReviewContext, ViewportContext } from "./context";
import { type Item, itemOf, keyOf } from "./items";
import { indexDecisions, Layout } from "./layout";
import { confine, DEFAULT_ZOOM, reveal, showRow, type Viewport } from "./viewport";

// Browsers refuse to change the address as fast as a held key repeats.
const ADDRESS_DELAY_MS = 120;

interface Props {
  runId: string;
  code: string;
  outline: Outline;
  document: DecisionsDocument;
  children: ReactNode;
}

/** Holds the selection and the viewport, and keeps both in the address. */
export function ReviewProvider({ runId, code, outline, document, children }: Props) {
  const layout = useMemo(() => new Layout(outline), [outline]);
  const decisionOf = useMemo(() => indexDecisions(document.decisions, layout), [document, layout]);
  const { pathname } = useLocation();
  const [address, setAddress] = useSearchParams();
  const [zoom, saveZoom] = useLocalStorage({
    key: "eegret.zoom",
    defaultValue: DEFAULT_ZOOM,
    getInitialValueInEffect: false,
    sync: false,
  });

  const [item, select] = useState(() => itemOf(address.get("item")));
  const [view, setView] = useState(() => {
    const opened = { ...zoom, startS: Number(address.get("t")) || 0, firstRow: 0 };
    if (!item) return confine(opened, layout);
    return confine(
      address.has("t")
        ? showRow(opened, layout.placeOf(item).row, layout)
        : reveal(opened, layout.placeOf(item), layout),
      layout,
    );
  });

  const move = useCallback(
    (change: (view: Viewport) => Viewport) => setView((old) => confine(change(old), layout)),
    [layout],
  );
  const visit = useCallback(
    (next: Item) => {
      select(next);
      move((old) => reveal(old, layout.placeOf(next), layout));
    },
    [move, layout],
  );
  const review = useMemo(() => {
    const selection = (item && decisionOf(item)) ?? null;
    return { runId, code, layout, document, decisionOf, selection, select, visit, move };
  }, [runId, code, layout, document, decisionOf, item, visit, move]);

  const remember = useEffectEvent(() => {
    // The router draws the next screen a moment after leaving this one.
    if (location.pathname !== pathname) return;
    const { startS, windowS, spacingUv, rows } = view;
    const run = address.get("run");
    setAddress(
      { ...(run && { run }), ...(item && { item: keyOf(item) }), t: String(startS) },
      { replace: true },
    );
    saveZoom({ windowS, spacingUv, rows });
  });
  useEffect(() => {
    const timer = setTimeout(remember, ADDRESS_DELAY_MS);
    return () => clearTimeout(timer);
  }, [item, view]);

  return (
    <ReviewContext value={review}>
      <ViewportContext value={view}>{children}</ViewportContext>
    </ReviewContext>
  );
}

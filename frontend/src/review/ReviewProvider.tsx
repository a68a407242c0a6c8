import { useLocalStorage } from "@mantine/hooks";
import { type ReactNode, useCallback, useEffect, useEffectEvent, useMemo, useState } from "react";
import { useLocation, useSearchParams } from "react-router";

import type { DecisionsDocument, Outline } from "../api/types";
import { type Review, ReviewContext, ViewportContext } from "./context";
import { isSame, type Item, itemOf, keyOf } from "./items";
import { indexDecisions, Layout } from "./layout";
import { saveOverride } from "./overrides/queue";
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

  const [selected, setSelected] = useState(() =>
    address.getAll("item").flatMap((key) => itemOf(key) ?? []),
  );
  const item = selected.at(-1);
  const [preview, setPreview] = useState<string | null>(null);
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
  const select = useCallback<Review["select"]>((next, { add } = {}) => {
    setPreview(null);
    setSelected((old) => {
      if (!next) return add ? old : [];
      const others = add ? old.filter((one) => !isSame(one, next)) : [];
      const leaves = add && others.length < old.length;
      return leaves ? others : [...others, { kind: next.kind, target: next.target }];
    });
  }, []);
  const visit = useCallback<Review["visit"]>(
    (next, options) => {
      select(next, options);
      move((old) => reveal(old, layout.placeOf(next), layout));
    },
    [select, move, layout],
  );
  const decide = useCallback<Review["decide"]>(
    (items, verdict, note) => {
      setPreview(null);
      for (const { kind, target } of items)
        saveOverride({ runId, code, override: { kind, target, verdict, note: note || null } });
    },
    [runId, code],
  );
  const review = useMemo(() => {
    const selection = (item && decisionOf(item)) ?? null;
    const momentOf = (one: Item) => {
      const { row } = layout.placeOf(one);
      const worst = row === undefined ? undefined : layout.worstEpoch(row);
      return worst && (worst.start + worst.stop) / 2;
    };
    const actions = { select, visit, decide, setPreview, move };
    return {
      runId,
      code,
      layout,
      document,
      decisionOf,
      momentOf,
      selected,
      selection,
      preview,
      ...actions,
    };
  }, [
    runId,
    code,
    layout,
    document,
    decisionOf,
    selected,
    item,
    preview,
    select,
    visit,
    decide,
    move,
  ]);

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

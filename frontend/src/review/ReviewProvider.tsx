import { type ReactNode, useCallback, useEffect, useMemo, useState } from "react";

import type { DecisionsDocument, Outline, Recording } from "../api/types";
import { readAddress, useAddress } from "./address";
import { type Review, ReviewContext, ViewportContext } from "./context";
import { type Item, keyOf } from "./items";
import { indexDecisions, Layout } from "./layout";
import { useChecklist } from "./lists/checklist";
import { useDecisionsAhead } from "./overrides/ahead";
import { saveChange } from "./overrides/queue";
import { firstView, rememberZoom } from "./firstView";
import { useSelection } from "./useSelection";
import { confine, type Move, reveal } from "./viewport";

interface Props {
  runId: string;
  recording: Recording;
  mayReview: boolean;
  outline: Outline;
  saved: DecisionsDocument;
  children: ReactNode;
}

/** Holds the selection and the viewport, and keeps both in the address. */
export function ReviewProvider({ runId, recording, mayReview, outline, saved, children }: Props) {
  const { code } = recording;
  const layout = useMemo(() => new Layout(outline), [outline]);
  const document = useDecisionsAhead(runId, saved);
  const decisionOf = useMemo(() => indexDecisions(document.decisions, layout), [document, layout]);
  const moments = useChecklist(runId).data?.moments;

  const [opened] = useState(() => readAddress(runId));
  const { selected, select, selectAll, preview, setPreview } = useSelection(opened.items);
  const [view, setView] = useState(() => firstView(layout, opened.items.at(-1), opened.startS));
  useAddress(runId, runId === recording.run_id, selected, view.startS);
  useEffect(() => rememberZoom(view), [view]);

  const move = useCallback<Move>(
    (change) => setView((old) => confine(change(old), layout)),
    [layout],
  );
  const review = useMemo((): Review => {
    const momentOf = (item: Item) => moments?.[keyOf(item)];
    const last = selected.at(-1);
    return {
      ...{ runId, code, mayReview, layout, document, decisionOf, momentOf, move },
      ...{ selected, select, selectAll, preview, setPreview },
      selection: (last && decisionOf(last)) ?? null,
      visit(item, options) {
        select(item, options);
        const [place, moment] = [layout.placeOf(item), momentOf(item)];
        const times = moment === undefined ? place.times : { start: moment, stop: moment };
        move((old) => reveal(old, { ...place, times }, layout));
      },
      decide(items, verdict, note) {
        if (!mayReview) return;
        setPreview(null);
        const noteOf = (item: Item) =>
          verdict === "reset" ? "" : (note ?? decisionOf(item)?.note);
        saveChange(
          runId,
          code,
          items.map((item) => ({
            kind: item.kind,
            target: item.target,
            verdict,
            note: noteOf(item) || null,
          })),
        );
      },
    };
  }, [
    runId,
    code,
    mayReview,
    layout,
    document,
    decisionOf,
    moments,
    move,
    selected,
    select,
    selectAll,
    preview,
    setPreview,
  ]);

  return (
    <ReviewContext value={review}>
      <ViewportContext value={view}>{children}</ViewportContext>
    </ReviewContext>
  );
}

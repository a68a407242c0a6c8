import { replaceEqualDeep } from "@tanstack/react-query";
import { useMemo, useState } from "react";

import { useReview } from "../context";
import { indexDecisions } from "../layout";
import type { TraceGeometry } from "./traceGeometry";

/** They keep their identity while they are the same, so a save's confirmation redraws nothing. */
export function useDecisionsInView(geometry: TraceGeometry) {
  const all = useReview().document.decisions;
  const { layout } = geometry;
  const inView = useMemo(
    () => all.filter((decision) => geometry.boxOf(layout.placeOf(decision))),
    [all, geometry, layout],
  );
  const [held, hold] = useState(inView);
  const decisions = replaceEqualDeep(held, inView);
  if (decisions !== held) hold(decisions);
  const decisionOf = useMemo(() => indexDecisions(decisions, layout), [decisions, layout]);
  return { decisions, decisionOf };
}

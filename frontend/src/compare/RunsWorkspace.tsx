import { useDebouncedCallback } from "@mantine/hooks";
import { Info } from "lucide-react";
import { useCallback, useMemo, useState } from "react";
import { useLocation, useSearchParams } from "react-router";

import type { Difference, RunComparison } from "../api/types";
import { ChartPanel, LineKey } from "../review/charts/ChartPanel";
import header from "../review/header/header.module.css";
import { useDecisions, useOutline } from "../review/queries";
import { confine, DEFAULT_ZOOM, type Move, reveal } from "../review/viewport";
import { Awaiting } from "../shell/Notice";
import { useColours } from "../theme";
import classes from "./compare.module.css";
import { DifferenceEvidence } from "./DifferenceEvidence";
import { DifferenceLists } from "./DifferenceLists";
import { idOf, lineUp, placeOf, type Sides } from "./differences";
import { PairedQuality } from "./PairedQuality";
import { PairedTraces } from "./PairedTraces";
import { useRunComparison } from "./queries";
import { SettingsTable } from "./SettingsTable";
import { sideColour } from "./sides";

// Browsers refuse to change the address as fast as a held key repeats.
const ADDRESS_DELAY_MS = 120;

function useLoaded(runId: string) {
  const [outline, decisions] = [useOutline(runId), useDecisions(runId)];
  const loaded = useMemo(
    () =>
      outline.data && decisions.data && { runId, outline: outline.data, document: decisions.data },
    [runId, outline.data, decisions.data],
  );
  return { loaded, query: outline.data ? decisions : outline };
}

export function RunsWorkspace({
  recordingId,
  a,
  b,
}: {
  recordingId: string;
  a: string;
  b: string;
}) {
  const query = useRunComparison(recordingId, a, b);
  const [one, other] = [useLoaded(a), useLoaded(b)];
  const sides = useMemo(
    () => one.loaded && other.loaded && lineUp(one.loaded, other.loaded),
    [one.loaded, other.loaded],
  );
  if (!query.data) return <Awaiting query={query} what="the comparison" />;
  if (!sides) return <Awaiting query={(one.loaded ? other : one).query} what="the runs" />;
  return <Workspace {...{ recordingId, sides, query }} comparison={query.data} />;
}

interface Props {
  recordingId: string;
  sides: Sides;
  comparison: RunComparison;
  query: ReturnType<typeof useRunComparison>;
}

function Workspace({ recordingId, sides, comparison, query }: Props) {
  const colours = useColours();
  // Where the runs differ in length, only the shorter one's time can be shown for both.
  const { layout } =
    sides.a.layout.outline.seconds <= sides.b.layout.outline.seconds ? sides.a : sides.b;
  const { pathname } = useLocation();
  const [address, setAddress] = useSearchParams();
  const [selectedId, setSelectedId] = useState(address.get("item"));
  const selected = useMemo(
    () => comparison.differences.find((one) => idOf(one) === selectedId),
    [comparison, selectedId],
  );
  const [view, setView] = useState(() => {
    const opened = { ...DEFAULT_ZOOM, windowS: 5, startS: 0, firstRow: 0 };
    return confine(selected ? reveal(opened, placeOf(selected, layout), layout) : opened, layout);
  });
  const move: Move = useCallback(
    (change) => setView((old) => confine(change(old), layout)),
    [layout],
  );

  const remember = useDebouncedCallback((item: string | null) => {
    if (location.pathname !== pathname) return;
    setAddress({ a: sides.a.runId, b: sides.b.runId, ...(item && { item }) }, { replace: true });
  }, ADDRESS_DELAY_MS);
  const visit = (difference: Difference | null) => {
    const id = difference && idOf(difference);
    setSelectedId(id);
    remember(id);
    if (difference) move((old) => reveal(old, placeOf(difference, layout), layout));
  };

  const charts = Object.entries(comparison.charts).map(([label, figure]) => ({ label, figure }));
  return (
    <>
      {comparison.notes.length > 0 && (
        <section aria-label="Notes" className={header.banner}>
          <p className={header.finding} data-level="info">
            <Info size={14} /> {comparison.notes.join(" ")}
          </p>
        </section>
      )}
      <main className={classes.workspace}>
        <DifferenceLists differences={comparison.differences} {...{ sides, selected, visit }} />
        <PairedTraces {...{ sides, selected, layout, view, move }} />
        <PairedQuality sides={sides} />
        {selected ? (
          <DifferenceEvidence
            {...{ recordingId, sides }}
            difference={selected}
            onClose={() => visit(null)}
          />
        ) : (
          <SettingsTable settings={comparison.settings} sides={sides} />
        )}
        <ChartPanel title="After cleaning, in A and in B" charts={charts} query={query}>
          <LineKey lines={{ Before: colours.before, A: sideColour("a"), B: sideColour("b") }} />
        </ChartPanel>
      </main>
    </>
  );
}

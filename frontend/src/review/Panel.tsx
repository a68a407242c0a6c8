import { Anchor } from "@mantine/core";
import type { UseQueryResult } from "@tanstack/react-query";
import { RefreshCw, TriangleAlert } from "lucide-react";
import { type CSSProperties, type ReactNode, use, useEffect, useState } from "react";

import { ReviewContext } from "./context";
import { useSaving } from "./overrides/queue";
import classes from "./review.module.css";
import { useIsHeld } from "./standing";

/** A quicker answer would only make a mark flicker. */
const SLOW_MS = 250;

interface Props {
  label: string;
  /** The line above the content. By default, the label. */
  heading?: ReactNode;
  /** What the content shows. While that may be out of date, the panel is marked. */
  query?: UseQueryResult;
  style?: CSSProperties;
  children: ReactNode;
}

export function useIsUpdating(query?: UseQueryResult): boolean {
  const runId = use(ReviewContext)?.runId;
  const saving = useSaving(runId) === "saving";
  const isHeld = useIsHeld(runId);
  return query !== undefined && (saving || isHeld || query.isFetching);
}

/** A delay in CSS would give each panel a layer of its own, which is slow to draw with no GPU. */
function useLasts(condition: boolean, milliseconds: number): boolean {
  const [lasts, setLasts] = useState(false);
  useEffect(() => {
    if (!condition) return;
    const timer = setTimeout(() => setLasts(true), milliseconds);
    return () => {
      clearTimeout(timer);
      setLasts(false);
    };
  }, [condition, milliseconds]);
  return condition && lasts;
}

export function Panel({ label, heading = <h2>{label}</h2>, query, style, children }: Props) {
  const updating = useIsUpdating(query);
  const isSlow = useLasts(updating, SLOW_MS);
  const stale = query?.data !== undefined && (isSlow || query.isError);
  return (
    <section
      aria-label={label}
      aria-busy={updating}
      data-stale={stale || undefined}
      className={classes.panel}
      style={style}
    >
      <div className={classes.heading}>{heading}</div>
      <div className={classes.body}>{children}</div>
      {stale && (
        <div className={classes.updating}>
          <Staleness query={query} updating={updating} />
        </div>
      )}
    </section>
  );
}

export function Staleness({ query, updating }: { query: UseQueryResult; updating: boolean }) {
  // The icon stands still. Without a GPU, an animation would take a core from the work awaited.
  if (updating) {
    return (
      <>
        <RefreshCw size={12} /> Updating
      </>
    );
  }
  return (
    <>
      <TriangleAlert size={13} color="var(--eegret-machine)" />
      <span title={query.error?.message}>Out of date.</span>
      <Anchor component="button" inherit onClick={() => void query.refetch()}>
        Load again
      </Anchor>
    </>
  );
}

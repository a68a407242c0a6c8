import { Kbd } from "@mantine/core";

import { nameOf } from "../items";
import { styleOf } from "./paint";
import classes from "./signal.module.css";
import type { TraceGeometry } from "./traceGeometry";
import type { Draft } from "./useMarking";

/** The time that is being marked, and what will happen to it. */
export function DraftMark({ draft, geometry }: { draft: Draft; geometry: TraceGeometry }) {
  const box = geometry.boxOf(draft);
  const item = geometry.layout.itemOver(draft.times, draft.row);
  const key = (name: string) => <Kbd size="xs">{name}</Kbd>;
  return (
    <>
      {box && <div className={classes.draft} style={styleOf(box)} />}
      <div role="status" aria-label="Mark" className={classes.hint}>
        <b>{item && nameOf(item)}</b>
        {draft.byKeys ? (
          <>
            <span>{key("←→")} move</span>
            <span>{key("Shift ←→")} length</span>
            <span>{key("↑↓")} channel</span>
            <span>{key("Enter")} reject</span>
          </>
        ) : (
          <span>Let go to reject</span>
        )}
        <span>{key("Esc")} cancel</span>
      </div>
    </>
  );
}

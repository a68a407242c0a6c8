import { useEffect, useRef } from "react";

import type { ComponentMap, Decision } from "../../api/types";
import { formatQuantity } from "../../format";
import { Awaiting } from "../../shell/Notice";
import { adding, useReview } from "../context";
import { isAdvised, isByPerson, isDoubtful, isRejected, isSame, type Item, nameOf } from "../items";
import { Panel } from "../Panel";
import { useComponentMaps } from "../queries";
import { useStanding } from "../standing";
import { VerdictMark } from "../VerdictMark";
import classes from "./maps.module.css";

const GROUPS = ["Removed", "Flagged, but kept", "Doubtful", "Kept, largest first"] as const;

function groupOf(decision: Decision) {
  return GROUPS[isRejected(decision) ? 0 : isAdvised(decision) ? 1 : isDoubtful(decision) ? 2 : 3];
}

export function ComponentStrip() {
  const { runId, document, decisionOf } = useReview();
  const maps = useComponentMaps(runId);
  const carried = useStanding(runId)?.carried;
  const components = (maps.data ?? [])
    .toSorted((a, b) => b.variance - a.variance)
    .flatMap((map) => {
      const decision = decisionOf({ kind: "component", target: map.target });
      return decision ? [{ map, decision }] : [];
    });

  if (!document.decisions.some(({ kind }) => kind === "component")) return null;
  return (
    <Panel label="Component maps" style={{ gridArea: "strip", height: 138 }} heading={null}>
      {!maps.data ? (
        <Awaiting query={maps} what="the component maps" />
      ) : (
        <div
          className={classes.strip}
          onWheel={({ currentTarget, deltaX, deltaY }) => {
            if (deltaX === 0) currentTarget.scrollLeft += deltaY;
          }}
        >
          {GROUPS.map((group) => {
            const members = components.filter(({ decision }) => groupOf(decision) === group);
            return (
              members.length > 0 && (
                <div key={group} role="group" aria-label={group} className={classes.group}>
                  <h2>
                    {group} <span>{members.length}</span>
                  </h2>
                  <div>
                    {members.map((member) => (
                      <Tile key={member.map.target} {...member} carried={carried} />
                    ))}
                  </div>
                </div>
              )
            );
          })}
        </div>
      )}
    </Panel>
  );
}

function Tile(props: { map: ComponentMap; decision: Decision; carried?: Item[] }) {
  const { map, decision, carried } = props;
  const { selected, selection, visit } = useReview();
  const isLast = isSame(decision, selection);
  const isCarried = carried?.some((item) => isSame(item, decision));
  const tile = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (isLast) tile.current?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }, [isLast]);
  return (
    <button
      ref={tile}
      className={classes.tile}
      aria-current={selected.some((item) => isSame(item, decision))}
      onClick={(click) => visit(decision, adding(click))}
    >
      <img src={map.image} alt="" width={64} height={64} />
      <b>
        {nameOf(decision)} <VerdictMark decision={decision} size={12} />
      </b>
      <span title="Share of the variance">
        {formatQuantity(map.variance, "%")}
        {isCarried && isByPerson(decision) && " carried"}
      </span>
    </button>
  );
}

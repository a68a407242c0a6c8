import { ChevronDown, ChevronRight } from "lucide-react";
import { Fragment, useEffect, useMemo, useRef, useState } from "react";

import type { Difference } from "../api/types";
import { isByPerson, KIND_TITLES, leadingReason } from "../review/items";
import { ByChannel, isMany, sortedByChannel } from "../review/lists/ByChannel";
import classes from "../review/lists/lists.module.css";
import { Panel } from "../review/Panel";
import { useKeys } from "../review/useKeys";
import { Notice } from "../shell/Notice";
import { idOf, rejectionOf, type Sides, titleOf } from "./differences";
import { SideMark } from "./sides";

const channelOf = ({ channel }: Difference) => channel;

function summaryOf(differences: Difference[]): string {
  const inA = differences.filter((one) => one.rejected_by === "a").length;
  const inB = differences.length - inA;
  return [inA > 0 && `${inA} in A`, inB > 0 && `${inB} in B`].filter(Boolean).join(", ");
}

interface Props {
  differences: Difference[];
  sides: Sides;
  selected?: Difference;
  visit: (difference: Difference) => void;
}

export function DifferenceLists({ differences, sides, selected, visit }: Props) {
  const lists = useMemo(
    () =>
      [...Map.groupBy(differences, ({ kind }) => kind)].map(([kind, items]) => {
        const grouped = (kind === "cell" || kind === "stretch") && isMany(items);
        return { kind, grouped, items: grouped ? sortedByChannel(items, channelOf) : items };
      }),
    [differences],
  );
  const [openKind, setOpenKind] = useState(selected?.kind);
  const open = lists.find(({ kind }) => kind === openKind) ?? lists[0];

  const step = (direction: 1 | -1) => {
    const all = lists.flatMap(({ items }) => items);
    const isInOpenList = selected && selected.kind === open?.kind;
    const next = isInOpenList ? all[all.indexOf(selected) + direction] : open?.items[0];
    if (!next) return;
    setOpenKind(next.kind);
    visit(next);
  };
  useKeys({ j: () => step(1), k: () => step(-1) });

  const heading = (
    <>
      <h2>Rejected in one run only</h2>
      <span className={classes.summary} title="Next and previous difference">
        J, K
      </span>
    </>
  );
  return (
    <Panel label="Differences" heading={heading} style={{ gridArea: "lists" }}>
      <div className={classes.lists}>
        {lists.length === 0 && <Notice text="No decision differs." />}
        {lists.map(({ kind, items, grouped }) => (
          <Fragment key={kind}>
            <button
              className={classes.fold}
              aria-expanded={kind === open?.kind}
              onClick={() => setOpenKind(kind)}
            >
              {kind === open?.kind ? <ChevronDown size={13} /> : <ChevronRight size={13} />}
              {KIND_TITLES[kind]} <span className={classes.summary}>{summaryOf(items)}</span>
            </button>
            {kind === open?.kind && (
              <div role="group" aria-label={KIND_TITLES[kind]} className={classes.items}>
                <ByChannel
                  {...{ items, grouped, channelOf, summaryOf }}
                  openChannel={selected?.channel}
                  onOpen={visit}
                >
                  {(one) => (
                    <Row
                      key={idOf(one)}
                      difference={one}
                      isSelected={one === selected}
                      {...{ sides, visit }}
                    />
                  )}
                </ByChannel>
              </div>
            )}
          </Fragment>
        ))}
      </div>
    </Panel>
  );
}

type RowProps = Pick<Props, "sides" | "visit"> & { difference: Difference; isSelected: boolean };

function Row({ difference, sides, isSelected, visit }: RowProps) {
  const row = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (isSelected) row.current?.scrollIntoView({ block: "nearest" });
  }, [isSelected]);
  const { kind, match, rejected_by: letter } = difference;
  const rejection = rejectionOf(difference);
  const { criteria } = sides[letter].document;
  const cause = isByPerson(rejection) ? `by ${rejection.by}` : leadingReason(rejection, criteria);
  const reason = kind === "component" && !match ? `no match · ${cause}` : cause;
  return (
    <button
      ref={row}
      className={classes.row}
      aria-current={isSelected}
      onClick={() => visit(difference)}
    >
      <SideMark letter={letter} /> <b>{titleOf(difference)}</b>{" "}
      <span className={classes.reason} title={reason}>
        {reason}
      </span>
    </button>
  );
}

import { Fragment, type MouseEvent, useCallback, useLayoutEffect, useRef, useState } from "react";

import { adding, useReview } from "../context";
import { isByPerson, isSame, type Item, keyOf, leadingReason, nameOf, partsOf } from "../items";
import { useStanding } from "../standing";
import { useKeys } from "../useKeys";
import { type Row, rowOf } from "./checklist";
import { ItemRow } from "./ItemRow";
import { summaryOf } from "./lists";
import classes from "./lists.module.css";
import { UnmatchedCard } from "./UnmatchedCard";

const membersOf = (row?: Row) => (row?.members && row.members.length > 1 ? row.members : []);

function holds(row: Row, selection: Item | null): boolean {
  if (!row.item) return selection === null;
  return [row.item, ...membersOf(row)].some((item) => isSame(item, selection));
}

/** The open list, which J and K move through. `isDone` adds ticks. */
export function Rows({ rows, isDone }: { rows: Row[]; isDone?: (row: Row) => boolean }) {
  const { runId, document, decisionOf, selected, selection, select, selectAll, visit } =
    useReview();
  const carried = new Set(useStanding(runId)?.carried.map(keyOf));
  const selectedKeys = new Set(selected.map(keyOf));

  // After a detour through the traces, J goes on from the row that was last visited.
  const [visited, setVisited] = useState<string>();
  const last = rows.find(({ key }) => key === visited);
  const current =
    last && holds(last, selection) ? last : rows.find((row) => row.item && holds(row, selection));
  const members = membersOf(current);

  const go = (row: Row, add = false) => {
    setVisited(row.key);
    if (row.item) visit(row.item, { add });
    else select(null);
  };
  const step = (direction: 1 | -1, add: boolean) => {
    const from = current ?? last;
    const next = from ? rows[rows.indexOf(from) + direction] : rows.at(direction > 0 ? 0 : -1);
    if (!next) return;
    if (add && selection && selectedKeys.has(next.key)) {
      // Going back over what was added takes it out again.
      setVisited(next.key);
      select(selection, { add });
    } else go(next, add);
  };
  const stepInside = (direction: 1 | -1) => {
    const next = members[members.findIndex((item) => isSame(item, selection)) + direction];
    if (next) visit(next);
  };
  const selectMembers = () => {
    if (!selection || members.length === 0) return;
    selectAll([...members.filter((item) => !isSame(item, selection)), selection]);
  };
  useKeys({
    j: ({ shiftKey }) => step(1, shiftKey),
    k: ({ shiftKey }) => step(-1, shiftKey),
    ".": () => stepInside(1),
    ",": () => stepInside(-1),
    a: selectMembers,
  });

  const pick = (key: string, click: MouseEvent) => {
    const among = rows.some((row) => row.key === key) ? rows : members.map(rowOf);
    const to = among.findIndex((row) => row.key === key);
    const from = among.findIndex(({ item }) => item && isSame(item, selection));
    const row = among[to];
    if (!row) return;
    if (!click.shiftKey || from < 0) {
      go(row, adding(click).add);
      return;
    }
    const range = from < to ? among.slice(from, to + 1) : among.slice(to, from + 1).reverse();
    const added = range.flatMap(({ item }) => item ?? []);
    selectAll([...selected.filter((item) => !added.some((one) => isSame(one, item))), ...added]);
  };
  // The same function each time, so that a move redraws two rows and not thousands.
  const latestPick = useRef(pick);
  useLayoutEffect(() => void (latestPick.current = pick));
  const onPick = useCallback(
    (key: string, click: MouseEvent) => latestPick.current(key, click),
    [],
  );

  const line = (row: Row, done?: boolean) => {
    const decision = row.item && decisionOf(row.item);
    if (!decision) return null;
    const group = membersOf(row);
    const isGroup = group.length > 0;
    const isCarried = !isGroup && isByPerson(decision) && carried.has(keyOf(decision));
    const reason = isGroup
      ? summaryOf(group)
      : (row.reason ?? leadingReason(decision, document.criteria));
    return (
      <ItemRow
        key={row.key}
        rowKey={row.key}
        decision={decision}
        name={(isGroup && partsOf(decision).channel) || nameOf(decision)}
        reason={isCarried ? "Carried over" : reason}
        doubt={row.doubt ?? decision.doubt}
        unfolded={isGroup ? row === current : undefined}
        selected={!isGroup && selectedKeys.has(keyOf(decision)) && !current?.unmatched}
        done={done}
        onPick={onPick}
      />
    );
  };
  return rows.map((row) =>
    row.unmatched ? (
      <UnmatchedCard
        key={row.key}
        unmatched={row.unmatched}
        current={row === current}
        onSelect={() => go(row)}
      />
    ) : (
      <Fragment key={row.key}>
        {line(row, isDone?.(row))}
        {row === current && members.length > 0 && (
          <div className={classes.members}>
            <button className={classes.row} aria-keyshortcuts="A" onClick={selectMembers}>
              <span className={classes.link}>Select all {members.length} (A)</span>
            </button>
            {members.map((item) => line(rowOf(item)))}
          </div>
        )}
      </Fragment>
    ),
  );
}

import type { UseQueryResult } from "@tanstack/react-query";
import { ChevronDown, ChevronRight } from "lucide-react";
import { useMemo, useState } from "react";

import type { Decision } from "../../api/types";
import { formatNumber } from "../../format";
import { useReview } from "../context";
import { isByPerson, isRejected, isSame, keyOf, partsOf, toCheck, totalSeconds } from "../items";
import { Panel } from "../Panel";
import { useKeys } from "../useKeys";
import { ByChannel, isMany, sortedByChannel } from "./ByChannel";
import { ItemRow } from "./ItemRow";
import classes from "./lists.module.css";

interface List {
  title: string;
  items: Decision[];
  summary: string;
  whenEmpty?: string;
  grouped?: boolean;
}

function summaryOf(items: Decision[]): string {
  const seconds = totalSeconds(items.filter(isRejected));
  return seconds > 0 ? `${items.length} · ${formatNumber(seconds)} s` : String(items.length);
}

function listsOf(decisions: Decision[], seconds: number): List[] {
  const ofKind = (title: string, kind: Decision["kind"]) => {
    const items = decisions.filter((one) => one.kind === kind);
    return {
      title,
      items,
      summary: `${items.filter(isRejected).length} of ${items.length} rejected`,
    };
  };
  const flagged = (title: string, kind: Decision["kind"]) => {
    const startOf = (item: Decision) => partsOf(item).times?.start ?? Number(partsOf(item).epoch);
    const items = ofKind(title, kind).items.toSorted((a, b) => startOf(a) - startOf(b));
    const grouped = kind !== "span" && isMany(items);
    return {
      title,
      items: grouped ? sortedByChannel(items, (item) => partsOf(item).channel) : items,
      summary: `${items.length} flagged`,
      grouped,
    };
  };
  const doubtful = toCheck(decisions, seconds);
  const overridden = decisions.filter(isByPerson);
  return [
    {
      title: "To check",
      items: doubtful,
      summary: String(doubtful.length),
      whenEmpty: "No close calls. Glance over the traces and the spectrum, then download.",
    },
    ofKind("Channels", "channel"),
    ofKind("Epochs", "epoch"),
    ofKind("Components", "component"),
    {
      ...flagged("Cells", "cell"),
      whenEmpty: "None is flagged. To reject one, click a trace inside an epoch.",
    },
    flagged("Spans", "span"),
    flagged("Stretches", "stretch"),
    {
      title: "Overrides",
      items: overridden,
      summary: String(overridden.length),
      whenEmpty: "None yet. Select an item, then reject or keep it.",
    },
  ].filter((list: List) => list.items.length > 0 || list.whenEmpty);
}

export function ItemLists({ query }: { query: UseQueryResult }) {
  const { document, layout, selection, visit } = useReview();
  const lists = useMemo(
    () => listsOf(document.decisions, layout.outline.seconds),
    [document, layout],
  );
  const [openTitle, setOpenTitle] = useState("To check");
  const open = lists.find(({ title }) => title === openTitle) ?? lists[0];

  const step = (direction: 1 | -1) => {
    const items = open?.items ?? [];
    const index = items.findIndex((item) => isSame(item, selection));
    const next = index < 0 ? items.at(direction > 0 ? 0 : -1) : items[index + direction];
    if (next) visit(next);
  };
  useKeys({ j: () => step(1), k: () => step(-1) });

  return (
    <Panel
      label="Decisions"
      query={query}
      heading={
        <>
          <h2>Decisions</h2>
          <span className={classes.summary}>J, K: next, previous</span>
        </>
      }
    >
      <div className={classes.lists}>
        {lists.map((list) => {
          const isOpen = list === open;
          return [
            <button
              key={list.title}
              className={classes.fold}
              aria-expanded={isOpen}
              onClick={() => setOpenTitle(isOpen ? "To check" : list.title)}
            >
              {isOpen ? <ChevronDown size={13} /> : <ChevronRight size={13} />}
              {list.title} <span className={classes.summary}>{list.summary}</span>
            </button>,
            isOpen && (
              <div
                key={`${list.title} items`}
                role="group"
                aria-label={list.title}
                className={classes.items}
              >
                {list.items.length === 0 && <p>{list.whenEmpty}</p>}
                <ByChannel
                  items={list.items}
                  grouped={list.grouped}
                  channelOf={(item) => partsOf(item).channel}
                  openChannel={selection && partsOf(selection).channel}
                  summaryOf={summaryOf}
                  onOpen={visit}
                >
                  {(decision) => (
                    <ItemRow
                      key={keyOf(decision)}
                      decision={decision}
                      criteria={document.criteria}
                      selected={isSame(decision, selection)}
                      onSelect={visit}
                    />
                  )}
                </ByChannel>
              </div>
            ),
          ];
        })}
      </div>
    </Panel>
  );
}

import type { UseQueryResult } from "@tanstack/react-query";
import { ChevronDown, ChevronRight } from "lucide-react";
import { useMemo, useState } from "react";

import type { Decision } from "../../api/types";
import { useReview } from "../context";
import { isByPerson, isRejected, isSame, toCheck } from "../items";
import { Panel } from "../Panel";
import { useKeys } from "../useKeys";
import { ItemRow } from "./ItemRow";
import classes from "./lists.module.css";

interface List {
  title: string;
  items: Decision[];
  summary: string;
  whenEmpty?: string;
}

function listsOf(decisions: Decision[]): List[] {
  const ofKind = (title: string, kind: Decision["kind"]) => {
    const items = decisions.filter((one) => one.kind === kind);
    return {
      title,
      items,
      summary: `${items.filter(isRejected).length} of ${items.length} rejected`,
    };
  };
  const flagged = (title: string, kind: Decision["kind"]) => {
    const { items } = ofKind(title, kind);
    return { title, items, summary: `${items.length} flagged` };
  };
  const doubtful = toCheck(decisions);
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
  const { document, selection, visit } = useReview();
  const lists = useMemo(() => listsOf(document.decisions), [document]);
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
                {list.items.map((decision) => (
                  <ItemRow
                    key={`${decision.kind}:${decision.target}`}
                    decision={decision}
                    criteria={document.criteria}
                    selected={isSame(decision, selection)}
                    onSelect={visit}
                  />
                ))}
              </div>
            ),
          ];
        })}
      </div>
    </Panel>
  );
}

import type { UseQueryResult } from "@tanstack/react-query";
import { ChevronDown, ChevronRight } from "lucide-react";
import { type ReactNode, useEffect, useEffectEvent, useMemo, useState } from "react";

import { Awaiting } from "../../shell/Notice";
import { useReview } from "../context";
import { isOverridden, isRejected, isSame, type Item, KIND_TITLES, KINDS } from "../items";
import { UndoButtons } from "../overrides/UndoButtons";
import { Panel } from "../Panel";
import { useToCheck } from "./checklist";
import { rowsOf, unlisted } from "./lists";
import classes from "./lists.module.css";
import { Rows } from "./Rows";

const FOLDS = ["To check", "Lesser doubts", "Sure", "Overrides", "All"] as const;

export function ItemLists({ query }: { query: UseQueryResult }) {
  const { runId, document, selection } = useReview();
  const { decisions } = document;
  const toCheck = useToCheck(runId);
  const [open, setOpen] = useState<(typeof FOLDS)[number]>("To check");
  const [kind, setKind] = useState<Item["kind"]>("channel");
  const { close, sure } = useMemo(
    () => unlisted(decisions, toCheck.rows ?? []),
    [decisions, toCheck.rows],
  );
  const own = useMemo(() => decisions.filter(isOverridden), [decisions]);
  const rows = useMemo(() => {
    if (open === "To check") return toCheck.rows;
    if (open === "All") return rowsOf(decisions, [kind]);
    return rowsOf({ "Lesser doubts": close, Sure: sure, Overrides: own }[open]);
  }, [open, toCheck.rows, decisions, kind, close, sure, own]);

  // An item counts as seen wherever it was selected.
  const shown = toCheck.rows?.find(
    (row) => row.settled === undefined && row.item && isSame(row.item, selection),
  );
  const see = useEffectEvent(toCheck.see);
  useEffect(() => {
    if (shown) see(shown.key);
  }, [shown]);

  const summaries = {
    "To check": toCheck.rows && `${toCheck.left} of ${toCheck.rows.length} left`,
    "Lesser doubts": toCheck.rows && close.length,
    Sure: toCheck.rows && `${sure.length} rejected`,
    Overrides: own.length,
    All: "by kind",
  };
  const whenEmpty = {
    "To check": toCheck.adjudicates
      ? "The two reviews reject the same. Give the verdict, and sign."
      : "Nothing is in doubt. Glance over the traces and the spectrum, then sign.",
    "Lesser doubts": "Nothing else is close to a threshold.",
    Sure: "The machine rejected nothing else.",
    Overrides: "None yet. Select an item, then reject or keep it.",
    All: "None is flagged. Click or drag in the traces to select one.",
  };
  const titleOf = (fold: string) =>
    fold === "To check" && toCheck.adjudicates ? "Differences" : fold;
  const title = open === "All" ? KIND_TITLES[kind] : titleOf(open);
  const heading = (
    <>
      <h2>Decisions</h2>
      <UndoButtons />
    </>
  );
  return (
    <Panel label="Decisions" query={query} heading={heading}>
      <div className={classes.lists}>
        {FOLDS.map((fold) => (
          <Fold
            key={fold}
            title={titleOf(fold)}
            summary={summaries[fold]}
            isOpen={fold === open}
            onToggle={() => setOpen(fold === open ? "To check" : fold)}
          >
            {fold === "All" && <Kinds chosen={kind} onChoose={setKind} />}
            <div role="group" aria-label={title} className={classes.items}>
              {!rows ? (
                <Awaiting query={toCheck.query} what="the checklist" />
              ) : rows.length === 0 ? (
                <p>{whenEmpty[fold]}</p>
              ) : (
                <Rows
                  key={title}
                  rows={rows}
                  isDone={fold === "To check" ? toCheck.isDone : undefined}
                />
              )}
            </div>
          </Fold>
        ))}
      </div>
    </Panel>
  );
}

interface FoldProps {
  title: string;
  summary: ReactNode;
  isOpen: boolean;
  onToggle: () => void;
  children: ReactNode;
}

function Fold({ title, summary, isOpen, onToggle, children }: FoldProps) {
  return (
    <>
      <button className={classes.fold} aria-expanded={isOpen} onClick={onToggle}>
        {isOpen ? <ChevronDown size={13} /> : <ChevronRight size={13} />}
        {title} <span className={classes.summary}>{summary}</span>
      </button>
      {isOpen && children}
    </>
  );
}

function Kinds({ chosen, onChoose }: { chosen: string; onChoose: (kind: Item["kind"]) => void }) {
  const byKind = Map.groupBy(useReview().document.decisions, ({ kind }) => kind);
  return (
    <div className={classes.kinds}>
      {KINDS.map((kind) => {
        const rejected = byKind.get(kind)?.filter(isRejected).length ?? 0;
        return (
          <button
            key={kind}
            aria-pressed={kind === chosen}
            title={`${rejected} rejected`}
            onClick={() => onChoose(kind)}
          >
            {KIND_TITLES[kind]}{" "}
            <span className={classes.summary}>{rejected > 0 && `✕ ${rejected}`}</span>
          </button>
        );
      })}
    </div>
  );
}

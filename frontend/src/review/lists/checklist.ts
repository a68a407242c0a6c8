// "To check": what a rerun left open, then the server's checklist. An adjudicator gets only the
// differences between the two reviews.

import { useLocalStorage } from "@mantine/hooks";
import { queryOptions, useQuery } from "@tanstack/react-query";
import { useEffect, useMemo } from "react";

import { useSession } from "../../account/session";
import { api, body } from "../../api/client";
import type { Checklist, Disagreement, Standing, Unmatched } from "../../api/types";
import { noteUse } from "../../storage";
import { type Item, keyOf } from "../items";
import { useStanding } from "../standing";

/** A line of any list. */
export interface Row {
  key: string;
  /** Absent for an unmatched override that no component resembles. */
  item?: Item;
  /** In place of the item's leading criterion. */
  reason?: string;
  doubt?: number;
  /** The stretches of a channel, of which `item` is the worst. */
  members?: Item[];
  unmatched?: Unmatched;
  /** Given for a row that needs a verdict, and not just a look. */
  settled?: boolean;
}

export const rowOf = (item: Item): Row => ({ key: keyOf(item), item });

export function checklistQuery(runId: string) {
  const params = { path: { run_id: runId } };
  return queryOptions({
    queryKey: ["run", runId, "checklist"],
    queryFn: () => body(api.GET("/api/v1/runs/{run_id}/checklist", { params })),
    staleTime: Infinity,
  });
}

export const useChecklist = (runId: string) => useQuery(checklistQuery(runId));

/** Whether this review goes on from a signed one. Signing this one does not change that. */
function followsSigned({ signatures, carried_from: earlier }: Standing): boolean {
  return signatures.some(
    (one) => one.run_id === earlier && (one.ended_by === null || one.ended_by === "signature"),
  );
}

function rowsOf(
  { items }: Checklist,
  standing: Pick<Standing, "unmatched" | "changed">,
  onlyNew: boolean,
): Row[] {
  const unmatched = standing.unmatched.map((one) => ({
    key: `unmatched:${one.number}`,
    item: one.nearest ? { kind: one.kind, target: one.nearest.target } : undefined,
    unmatched: one,
    settled: one.settled,
  }));
  const offered = new Set(unmatched.flatMap(({ item }) => (item ? keyOf(item) : [])));
  const changed = standing.changed
    .filter((one) => !offered.has(keyOf(one)))
    .map((one) => ({
      ...rowOf(one),
      reason: `Was ${one.was === "keep" ? "kept" : "rejected"} before`,
    }));
  const taken = new Set([...offered, ...changed.map(({ key }) => key)]);
  const listed = items
    // Repairs are not compared between runs, so they are asked about again.
    .filter(({ random, members }) => !onlyNew || random || members.length > 0)
    .map(({ reason, doubt, members, ...item }) => ({ ...rowOf(item), reason, doubt, members }))
    .filter(({ key, members }) => members.length > 1 || !taken.has(key))
    .map((row) => (row.members.length > 1 ? { ...row, key: `all:${row.key}` } : row));
  return [...unmatched, ...changed, ...listed];
}

function rowOfDifference({ kind, target, opinions, settled }: Disagreement): Row {
  const rejecter = opinions.find(({ verdict }) => verdict === "reject");
  return { ...rowOf({ kind, target }), reason: `only ${rejecter?.by} rejects`, settled };
}

const SEEN = "eegret.seen";
const NOTHING_SEEN: string[] = [];

/** The rows, and which of them this person has looked at in this browser. */
export function useToCheck(runId: string) {
  const query = useChecklist(runId);
  const standing = useStanding(runId);
  const { unmatched, changed } = standing ?? {};
  const differences = standing?.adjudication?.differences;
  const onlyNew = standing !== undefined && followsSigned(standing);
  const rows = useMemo(
    () =>
      differences?.map(rowOfDifference) ??
      (query.data && unmatched && changed && rowsOf(query.data, { unmatched, changed }, onlyNew)),
    [differences, query.data, unmatched, changed, onlyNew],
  );
  const seenKey = `${SEEN}.${useSession().data?.id}.${runId}`;
  useEffect(() => noteUse(SEEN, seenKey), [seenKey]);
  const [seen, setSeen] = useLocalStorage({
    key: seenKey,
    defaultValue: NOTHING_SEEN,
    getInitialValueInEffect: false,
  });
  const isDone = (row: Row) => row.settled ?? seen.includes(row.key);
  return {
    query,
    rows,
    adjudicates: differences !== undefined,
    isDone,
    left: rows?.filter((row) => !isDone(row)).length,
    see: (key: string) => setSeen((old) => (old.includes(key) ? old : [...old, key])),
  };
}

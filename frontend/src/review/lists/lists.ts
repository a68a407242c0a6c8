// The lists below "To check", made from the decisions.

import type { Decision } from "../../api/types";
import { formatNumber, plural } from "../../format";
import {
  isDoubtful,
  type Item,
  keyOf,
  KINDS,
  machineVerdictOf,
  partsOf,
  totalSeconds,
} from "../items";
import { isMany } from "./ByChannel";
import { type Row, rowOf } from "./checklist";

export function summaryOf(members: Item[]): string {
  const seconds = totalSeconds(members);
  return seconds > 0
    ? `${members.length} stretches, ${formatNumber(seconds)} s`
    : plural(members.length, "cell");
}

/** Many cells or stretches are gathered by channel, the channel with most first. */
function rowsOfKind(decisions: Decision[], kind: Item["kind"]): Row[] {
  const items = decisions.filter((one) => one.kind === kind);
  if (kind === "channel" || kind === "epoch" || kind === "component") return items.map(rowOf);
  const startOf = (item: Item) => partsOf(item).times?.start ?? Number(partsOf(item).epoch);
  items.sort((a, b) => startOf(a) - startOf(b));
  if (kind === "span" || !isMany(items)) return items.map(rowOf);
  return [...Map.groupBy(items, (item) => partsOf(item).channel)]
    .toSorted(([, a], [, b]) => b.length - a.length)
    .map(([channel, members]) => ({ key: `${kind}:${channel}`, item: members[0], members }));
}

export function rowsOf(decisions: Decision[], kinds = KINDS): Row[] {
  return kinds.flatMap((kind) => rowsOfKind(decisions, kind));
}

/** What "To check" leaves out: close calls that found no room on it, and sure rejections. */
export function unlisted(decisions: Decision[], toCheck: Row[]) {
  const listed = new Set(
    toCheck.flatMap(({ item, members = [] }) => (item ? [item, ...members] : [])).map(keyOf),
  );
  const others = decisions.filter((one) => !listed.has(keyOf(one)) && !one.cause);
  return {
    close: others.filter(isDoubtful),
    sure: others.filter((one) => !isDoubtful(one) && machineVerdictOf(one) === "reject"),
  };
}

import type { Decision, DecisionsDocument, Difference, Outline } from "../api/types";
import { type Item, keyOf, nameOf, timesInWords } from "../review/items";
import { indexDecisions, Layout, type Place } from "../review/layout";
import type { Letter } from "./sides";

/** One of the two runs. Both layouts have the same rows, so one viewport serves both. */
export interface Side {
  letter: Letter;
  runId: string;
  layout: Layout;
  document: DecisionsDocument;
  decisionOf: (item: Item) => Decision | undefined;
}

export type Sides = Record<Letter, Side>;

interface Loaded {
  runId: string;
  outline: Outline;
  document: DecisionsDocument;
}

export function lineUp(a: Loaded, b: Loaded): Sides {
  const channels = [...a.outline.channels, ...b.outline.channels].map(({ name }) => name);
  const side = (letter: Letter, { runId, outline, document }: Loaded) => {
    const layout = new Layout(outline, [...new Set(channels)]);
    return {
      letter,
      runId,
      layout,
      document,
      decisionOf: indexDecisions(document.decisions, layout),
    };
  };
  return { a: side("a", a), b: side("b", b) };
}

/** The decision of the run that rejects, which a difference always has. */
export function rejectionOf(difference: Difference): Decision {
  return difference[difference.rejected_by] as Decision;
}

export function idOf(difference: Difference): string {
  return `${difference.rejected_by}:${keyOf(rejectionOf(difference))}:${difference.start ?? ""}`;
}

export function placeOf({ channel, start, stop }: Difference, layout: Layout): Place {
  const times = start === null || stop === null ? undefined : { start, stop };
  return { row: layout.row(channel), times };
}

export function titleOf(difference: Difference): string {
  const { kind, channel, start, stop } = difference;
  if (start === null || stop === null || (kind !== "span" && kind !== "stretch")) {
    return nameOf(rejectionOf(difference));
  }
  return [channel, timesInWords({ start, stop })].filter(Boolean).join(", ");
}

/** A run's decision on the thing. For a component with no match, that on its most alike. */
export function decisionIn({ letter, decisionOf }: Side, difference: Difference): Decision | null {
  const target = difference.nearest?.[letter];
  return (target ? decisionOf({ kind: "component", target }) : difference[letter]) ?? null;
}

import type { Decision, DecisionsDocument, Evidence } from "../api/types";

/** Something that a person can select and decide on. */
export type Item = Pick<Decision, "kind" | "target">;

export const KIND_TITLES = {
  channel: "Channels",
  epoch: "Epochs",
  component: "Components",
  cell: "Cells",
  span: "Spans",
  stretch: "Stretches",
} as const;

export const KINDS = Object.keys(KIND_TITLES) as Item["kind"][];

/** From this doubt on, an item counts as close to its threshold. */
const DOUBTFUL = 0.5;

export function keyOf({ kind, target }: Item): string {
  return `${kind}:${target}`;
}

export function itemOf(key: string | null): Item | null {
  const kind = KINDS.find((one) => key?.startsWith(`${one}:`));
  return key && kind ? { kind, target: key.slice(kind.length + 1) } : null;
}

export function isSame(one: Item, other: Item | null): boolean {
  return one.kind === other?.kind && one.target === other.target;
}

/** The channel, epoch and times that an item's target names. A channel's name may hold a colon. */
export function partsOf({ kind, target }: Item): {
  channel?: string;
  epoch?: string;
  times?: { start: number; stop: number };
} {
  const timesOf = (range: string) => {
    const [start = 0, stop = 0] = range.split("-").map(Number);
    return { start, stop };
  };
  const [first, last] = [target.indexOf(":"), target.lastIndexOf(":")];
  switch (kind) {
    case "channel":
      return { channel: target };
    case "epoch":
      return { epoch: target };
    case "component":
      return {};
    case "cell":
      return { epoch: target.slice(0, first), channel: target.slice(first + 1) };
    case "span":
      return { times: timesOf(target) };
    case "stretch":
      return { channel: target.slice(0, last), times: timesOf(target.slice(last + 1)) };
  }
}

export function timesInWords({ start, stop }: { start: number; stop: number }): string {
  const digits = stop - start < 0.02 ? 3 : stop - start < 1 ? 2 : 1;
  return `${start.toFixed(digits)}–${stop.toFixed(digits)} s`;
}

export function nameOf(item: Item): string {
  const { channel, epoch, times } = partsOf(item);
  if (item.kind === "component") return `IC ${item.target.slice(item.target.indexOf(":") + 1)}`;
  if (item.kind === "epoch") return `Epoch ${item.target}`;
  const when = epoch ? `epoch ${epoch}` : times && timesInWords(times);
  return [channel, when].filter(Boolean).join(", ");
}

export function namesOf(items: Item[], most: number): string {
  const names = items.slice(0, most).map(nameOf).join("; ");
  return items.length > most ? `${names} and ${items.length - most} more` : names;
}

/** What holds for a cell until it is flagged: it is kept, on no evidence. */
export function unflagged({ kind, target }: Item): Decision {
  const nothing = { machine_verdict: null, note: null, locked: null, cause: null };
  return { kind, target, verdict: "keep", by: "machine", doubt: 0, evidence: [], ...nothing };
}

export function isRejected(decision: Decision): boolean {
  return decision.verdict === "reject";
}

export function isByPerson(decision: Decision): boolean {
  return decision.by !== "machine";
}

/** Unlike an epoch that only follows from a person's span, this can be reset. */
export function isOverridden(decision: Decision): boolean {
  return isByPerson(decision) && !decision.cause;
}

export function isDoubtful(decision: Decision): boolean {
  return decision.doubt >= DOUBTFUL;
}

export function machineVerdictOf(decision: Decision): Decision["verdict"] {
  return decision.machine_verdict ?? decision.verdict;
}

export function verdictInWords(decision: Decision): string {
  const verdict = isRejected(decision) ? "rejected" : "kept";
  return `${verdict} by ${isByPerson(decision) ? decision.by : "the machine"}`;
}

/** One criterion, or a group of them that counts only if all are past their thresholds. */
export interface Reason {
  group: string | null;
  evidence: Evidence[];
  /** Of the member that is least far. Above 0, the reason holds. */
  margin: number;
}

/** Starting with the reason that is furthest past its threshold, or nearest to it. */
export function reasonsOf({ evidence }: Decision): Reason[] {
  return [...Map.groupBy(evidence, (one) => one.group ?? one).values()]
    .map((members) => ({
      group: members[0]?.group ?? null,
      evidence: members,
      margin: Math.min(...members.map(({ margin }) => margin ?? -1e9)),
    }))
    .toSorted((a, b) => b.margin - a.margin);
}

/** Kept by the machine though past a threshold, because the step only gives advice. */
export function isAdvised(decision: Decision): boolean {
  return (
    machineVerdictOf(decision) === "keep" &&
    decision.evidence.some(({ advisory, margin }) => advisory && (margin ?? 0) > 0) &&
    reasonsOf(decision).some(({ margin }) => margin > 0)
  );
}

/** In a few words, why an item is rejected or worth a look. Empty for a plain keep. */
export function leadingReason(decision: Decision, criteria: DecisionsDocument["criteria"]): string {
  const notable =
    isDoubtful(decision) || isAdvised(decision) || machineVerdictOf(decision) === "reject";
  const [leading] = notable ? reasonsOf(decision) : [];
  const criterion = criteria[leading?.evidence[0]?.criterion ?? ""];
  return decision.cause ?? decision.locked ?? criterion?.label ?? "";
}

function secondsOf(item: Item): number {
  const { times } = partsOf(item);
  return times ? times.stop - times.start : 0;
}

/** Of spans or stretches. */
export function totalSeconds(items: Item[]): number {
  return items.reduce((sum, item) => sum + secondsOf(item), 0);
}

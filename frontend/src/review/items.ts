import type { Decision } from "../api/types";

/** Something that a person can select and decide on. */
export type Item = Pick<Decision, "kind" | "target">;

const KINDS: Item["kind"][] = ["channel", "epoch", "component", "cell", "span", "stretch"];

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

export function nameOf(item: Item): string {
  const { channel, epoch, times } = partsOf(item);
  if (item.kind === "component") return `IC ${item.target.slice(item.target.indexOf(":") + 1)}`;
  if (item.kind === "epoch") return `Epoch ${item.target}`;
  const when = epoch
    ? `epoch ${epoch}`
    : times && `${times.start.toFixed(1)}–${times.stop.toFixed(1)} s`;
  return [channel, when].filter(Boolean).join(", ");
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

/** The evidence, starting with the criterion that is furthest past its threshold or nearest to it. */
export function rankedEvidence(decision: Decision): Decision["evidence"] {
  return decision.evidence.toSorted((a, b) => (b.margin ?? -1e9) - (a.margin ?? -1e9));
}

/**
 * Close calls, and every rejection that changes the whole recording. Cells are left out: there are
 * hundreds, and each changes little. Overrides play no part, so the list holds still under J and K.
 */
export function toCheck(decisions: Decision[]): Decision[] {
  const isFarReaching = (one: Decision) =>
    (one.kind === "channel" || one.kind === "component") && machineVerdictOf(one) === "reject";
  return decisions
    .filter((one) => one.kind !== "cell" && !one.locked && (isDoubtful(one) || isFarReaching(one)))
    .toSorted((a, b) => b.doubt - a.doubt);
}

import { useMemo } from "react";

import { useSession } from "../../account/session";
import type { Decision, DecisionsDocument, NewOverride } from "../../api/types";
import { useStore } from "../../store";
import { keyOf, machineVerdictOf, unflagged } from "../items";
import { overrideQueue } from "./queue";

function overridden(decision: Decision, { verdict, note }: NewOverride, by: string): Decision {
  const machine = machineVerdictOf(decision);
  if (verdict === "reset")
    return { ...decision, verdict: machine, by: "machine", machine_verdict: null, note: null };
  return { ...decision, verdict, by, machine_verdict: machine, note: note ?? null, cause: null };
}

/** The decisions with the verdicts just given. What those mean for others comes from the server. */
export function useDecisionsAhead(runId: string, saved: DecisionsDocument): DecisionsDocument {
  const ahead = useStore(overrideQueue, (queue) => queue.ahead);
  const by = useSession().data?.name ?? "you";
  return useMemo(() => {
    const overrides = ahead.flatMap((entry) =>
      entry.runId === runId && typeof entry.change !== "string" ? entry.change : [],
    );
    if (overrides.length === 0) return saved;
    const byKey = new Map(saved.decisions.map((decision) => [keyOf(decision), decision]));
    for (const override of overrides) {
      const decision = byKey.get(keyOf(override)) ?? unflagged(override);
      byKey.set(keyOf(override), overridden(decision, override, by));
    }
    return { ...saved, decisions: [...byKey.values()] };
  }, [ahead, runId, saved, by]);
}

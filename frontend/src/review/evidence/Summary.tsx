import { Anchor } from "@mantine/core";

import type { Decision, Outline } from "../../api/types";
import { useReview } from "../context";
import {
  isAdvised,
  isOverridden,
  isRejected,
  type Item,
  itemOf,
  machineVerdictOf,
  nameOf,
  partsOf,
  timesInWords,
} from "../items";
import classes from "./evidence.module.css";

const EFFECTS: Record<Decision["kind"], string> = {
  channel: "Interpolated from the other channels.",
  epoch: "Left out.",
  component: "Subtracted from every channel.",
  cell: "Estimated from the other channels.",
  span: "The epochs that it touches are left out.",
  stretch: "Estimated from the other channels.",
};

function effectOf(decision: Decision, log: Outline["log"]): string {
  const has = (name: string) =>
    decision.kind === "component" && log.some(({ step, skipped }) => step === name && !skipped);
  if (has("filter_components") && !has("remove_components")) return "Its slow part is taken out.";
  if (has("gate_components") && machineVerdictOf(decision) === "reject")
    return "Taken out where it is mostly artefact.";
  return EFFECTS[decision.kind];
}

/** What follows from an item's verdict, and how it came about. */
export function Summary({ decision }: { decision: Decision }) {
  const { layout } = useReview();
  const parts = partsOf(decision);
  const epoch = layout.epoch(parts.epoch);
  const sentences = [
    epoch && `${timesInWords(epoch)}, ${epoch.condition}.`,
    isRejected(decision) && effectOf(decision, layout.outline.log),
    isAdvised(decision) && "It is past a threshold, but the recipe leaves that to you.",
    isOverridden(decision) && `The machine’s verdict was “${machineVerdictOf(decision)}”.`,
    decision.locked && `It cannot be kept: ${decision.locked}.`,
    decision.evidence.length > 0
      ? `Doubt ${decision.doubt.toFixed(2)}.`
      : !decision.locked && "No criterion was measured for it.",
  ];
  const cause = itemOf(decision.cause?.replace(" ", ":") ?? null);
  return (
    <p className={classes.summary}>
      {sentences.filter(Boolean).join(" ")}
      {decision.cause && <> Because of {cause ? <Parent {...cause} /> : decision.cause}.</>}
      {decision.kind !== "channel" && parts.channel && (
        <>
          {" Part of "}
          <Parent kind="channel" target={parts.channel} />
          {parts.epoch && (
            <>
              {" and "}
              <Parent kind="epoch" target={parts.epoch} />
            </>
          )}
          .
        </>
      )}
    </p>
  );
}

function Parent(item: Item) {
  const { decisionOf, select } = useReview();
  const decision = decisionOf(item);
  return (
    <Anchor component="button" inherit underline="always" onClick={() => select(item)}>
      {item.kind} {item.kind === "span" ? nameOf(item) : item.target}
      {decision && isRejected(decision) && " (rejected)"}
    </Anchor>
  );
}

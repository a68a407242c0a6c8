import { Group, Stack, Text, TextInput } from "@mantine/core";
import { useRef, useState } from "react";

import type { Decision, NewOverride } from "../../api/types";
import { useReview } from "../context";
import { isOverridden, isSame, keyOf, nameOf, namesOf } from "../items";
import { KeyButton } from "../KeyButton";
import { useSaving } from "../overrides/queue";
import { useStanding } from "../standing";
import { useKeys } from "../useKeys";

type Verdict = NewOverride["verdict"];

/** Decides on all that is selected. */
export function VerdictButtons() {
  const { selected, decisionOf, mayReview } = useReview();
  if (!mayReview) return null;
  const decisions = selected.flatMap((item) => decisionOf(item) ?? []);
  return <Verdicts key={decisions.map(keyOf).join()} decisions={decisions} />;
}

/** The value that all have, if they do. */
function shared<Value>(values: Value[]): Value | undefined {
  return new Set(values).size === 1 ? values[0] : undefined;
}

function Verdicts({ decisions }: { decisions: Decision[] }) {
  const { runId, decide } = useReview();
  const failed = useSaving(runId) === "failed";
  const noteField = useRef<HTMLInputElement>(null);
  const [draft, setDraft] = useState<string>();
  const own = shared(decisions.map((one) => (isOverridden(one) ? one.verdict : undefined)));
  const locked = decisions.find((one) => one.locked);

  const targets = {
    reject: decisions,
    keep: locked ? [] : decisions,
    // After a failed save the decisions are the server's, which lack those that wait.
    reset: failed ? decisions : decisions.filter(isOverridden),
  };
  const give = (verdict: Verdict) => {
    if (targets[verdict].length === 0) return;
    decide(targets[verdict], verdict, draft?.trim());
    setDraft(undefined);
  };
  const once = (verdict: Verdict) => (event: KeyboardEvent) => {
    if (!event.repeat) give(verdict);
  };
  useKeys({
    x: once("reject"),
    r: once("keep"),
    0: once("reset"),
    n: () => noteField.current?.focus(),
  });

  const button = (verdict: Verdict, label: string, key: string) => (
    <KeyButton
      shortcut={key}
      color="violet"
      variant={own === verdict ? "filled" : "default"}
      aria-pressed={verdict === "reset" ? undefined : own === verdict}
      disabled={targets[verdict].length === 0}
      onClick={() => give(verdict)}
    >
      {label}
    </KeyButton>
  );
  return (
    <Stack gap={6} px={10} pb={8}>
      {decisions.length > 1 ? (
        <Text size="xs" lineClamp={2}>
          <b>For {decisions.length} items:</b> {namesOf(decisions, 12)}.
          {locked && ` ${nameOf(locked)} cannot be kept.`}
        </Text>
      ) : (
        decisions[0] && (
          <>
            <SinceEarlierRun decision={decisions[0]} />
            <Opinions decision={decisions[0]} />
          </>
        )
      )}
      <Group gap={6} grow>
        {button("reject", "Reject", "X")}
        {button("keep", "Keep", "R")}
        {button("reset", "Reset", "0")}
      </Group>
      <TextInput
        ref={noteField}
        size="xs"
        aria-label="Note"
        placeholder="Note (N)"
        maxLength={2000}
        value={draft ?? shared(decisions.map((one) => one.note)) ?? ""}
        onChange={(event) => setDraft(event.target.value)}
        onKeyDown={({ key, currentTarget }) => {
          if (key === "Enter" || key === "Escape") currentTarget.blur();
        }}
        // A note belongs to a verdict, so one typed afterwards is saved by giving that again.
        onBlur={() => own && draft !== undefined && give(own)}
      />
      {draft !== undefined && (
        <Text size="xs" c="dimmed">
          {own ? "Press Enter to save the note." : "The note is saved when you reject or keep."}
        </Text>
      )}
      {failed && (
        <Text size="xs" c="red" fw={600}>
          This shows what is saved. Use Retry at the top to save the rest.
        </Text>
      )}
    </Stack>
  );
}

/** A component of another fit is never the same one, only more or less like it. */
const EARLIER = {
  component: {
    keep: "Nothing like it was removed in the earlier run.",
    reject: "It is the nearest to one that was removed earlier.",
  },
  other: { keep: "It was kept in the earlier run.", reject: "It was rejected in the earlier run." },
};

function SinceEarlierRun({ decision }: { decision: Decision }) {
  const standing = useStanding(useReview().runId);
  const was = standing?.changed.find((one) => isSame(one, decision))?.was;
  const isCarried =
    isOverridden(decision) && standing?.carried.some((one) => isSame(one, decision));
  if (!was && !isCarried) return null;
  return (
    <Text size="xs" fw={600}>
      {isCarried && "Carried over from the earlier run. "}
      {was && EARLIER[decision.kind === "component" ? "component" : "other"][was]}
    </Text>
  );
}

/** What each of two blind reviews made of an item on which they differ. */
function Opinions({ decision }: { decision: Decision }) {
  const differences = useStanding(useReview().runId)?.adjudication?.differences;
  const opinions = differences?.find((one) => isSame(one, decision))?.opinions;
  if (!opinions) return null;
  return (
    <Group role="group" aria-label="The two reviews" gap={6} grow align="start">
      {opinions
        .toSorted((a, b) => b.verdict.localeCompare(a.verdict))
        .map(({ by, verdict, note }) => (
          <Text key={by} size="xs" lineClamp={3} title={note ?? undefined}>
            <b>
              {by} {verdict === "reject" ? "rejected" : "kept"} it
            </b>
            {note && `: “${note}”`}
          </Text>
        ))}
    </Group>
  );
}

// The controls of a component's preview.

import { Button } from "@mantine/core";

import { useReview } from "../context";
import { isRejected, nameOf } from "../items";
import type { Box } from "./paint";
import classes from "./signal.module.css";

export function PreviewButton(props: { lane: Box; pressed: boolean; onClick: () => void }) {
  const { lane, pressed, onClick } = props;
  return (
    <Button
      size="compact-xs"
      variant={pressed ? "filled" : "default"}
      pos="absolute"
      left={4}
      top={lane.y + lane.height - 26}
      w={lane.x - 9}
      px={0}
      fz={11}
      title="Show the traces with and without this component (P). Nothing is saved."
      aria-pressed={pressed}
      onClick={onClick}
    >
      Preview
    </Button>
  );
}

/** Says which trace is which. */
export function PreviewKey({ target }: { target: string }) {
  const item = { kind: "component", target } as const;
  const decision = useReview().decisionOf(item);
  const [now, other] = decision && isRejected(decision) ? ["out", "in"] : ["in", "out"];
  return (
    <span role="status" aria-label="Preview" className={classes.previewKey}>
      <i style={{ background: "var(--eegret-before)" }} /> Now: {nameOf(item)} {now}
      <i style={{ background: "var(--eegret-doubt)" }} /> <b>Preview: {other}</b>
    </span>
  );
}

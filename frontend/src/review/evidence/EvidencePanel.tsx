import { Anchor, CloseButton, Text } from "@mantine/core";
import type { UseQueryResult } from "@tanstack/react-query";

import type { Decision } from "../../api/types";
import { formatQuantity, formatSeconds } from "../../format";
import { useColours } from "../../theme";
import { useReview } from "../context";
import {
  isAdvised,
  isByPerson,
  isRejected,
  type Item,
  itemOf,
  keyOf,
  machineVerdictOf,
  nameOf,
  partsOf,
  verdictInWords,
} from "../items";
import { Panel, useIsUpdating } from "../Panel";
import { useComponentMaps } from "../queries";
import { useKeys } from "../useKeys";
import { colourOf, VerdictMark } from "../VerdictMark";
import classes from "./evidence.module.css";
import { Reasons } from "./Reasons";
import { RecordingFacts } from "./RecordingFacts";
import { VerdictButtons } from "./VerdictButtons";

const EFFECTS: Record<Decision["kind"], string> = {
  channel: "Interpolated from the other channels.",
  epoch: "Left out of the cleaned data.",
  component: "Subtracted from every channel.",
  cell: "Estimated from the other channels, in this epoch only.",
  span: "The epochs that it touches are left out.",
  stretch: "Replaced by an estimate from the other channels.",
};

const FILTERED = "Its slow part is taken out of every channel.";

export function EvidencePanel({ query }: { query: UseQueryResult }) {
  const { document, selection, select } = useReview();
  const updating = useIsUpdating(query);
  useKeys({ escape: () => select(null) });
  if (!selection) {
    return (
      <Panel label="Evidence" heading={<h2>Recording</h2>}>
        <RecordingFacts />
      </Panel>
    );
  }
  const heading = (
    <>
      <h2>Evidence</h2> {selection.kind}
      <CloseButton
        size="sm"
        ml="auto"
        aria-label="Clear the selection"
        title="Back to the recording (Esc)"
        onClick={() => select(null)}
      />
    </>
  );
  return (
    <Panel label="Evidence" query={query} heading={heading}>
      <div key={keyOf(selection)} className={classes.evidence}>
        <Summary decision={selection} />
        <VerdictButtons decision={selection} updating={updating} />
        <div className={classes.scroller}>
          <Reasons document={document} decision={selection} />
          {selection.evidence.length === 0 && (
            <Text size="xs" c="dimmed" p="xs">
              {selection.kind === "cell"
                ? "The machine did not flag this cell. Reject it to interpolate this channel in this epoch only."
                : "No criterion was measured for it."}
            </Text>
          )}
        </div>
      </div>
    </Panel>
  );
}

function Summary({ decision }: { decision: Decision }) {
  const { runId, layout } = useReview();
  const colours = useColours();
  const maps = useComponentMaps(runId).data;
  const map =
    decision.kind === "component"
      ? maps?.find(({ target }) => target === decision.target)
      : undefined;
  const isFiltered =
    decision.kind === "component" &&
    layout.outline.log.some(({ step }) => step === "filter_components");
  const parts = partsOf(decision);
  const epoch = layout.epoch(parts.epoch);
  const facts = [
    decision.evidence.length > 0 && `doubt ${decision.doubt.toFixed(2)}`,
    map && `${formatQuantity(map.variance, "%")} of the variance`,
    epoch && `${formatSeconds(epoch.start)} to ${formatSeconds(epoch.stop)} s`,
    epoch?.condition,
  ];
  return (
    <div className={classes.summary}>
      <div>
        <h3>{nameOf(decision)}</h3>
        <p className={classes.verdict} style={{ color: colourOf(decision, colours) }}>
          <span aria-hidden>
            <VerdictMark decision={decision} />
          </span>
          <span>{verdictInWords(decision)}</span>
        </p>
        <p>
          {isRejected(decision) && `${isFiltered ? FILTERED : EFFECTS[decision.kind]} `}
          {decision.cause && <Cause cause={decision.cause} />}
          {isAdvised(decision) && "It is past a threshold, but the recipe leaves that to you. "}
          {isByPerson(decision) && `The machine’s verdict was “${machineVerdictOf(decision)}”. `}
          {decision.locked && `It cannot be kept: ${decision.locked}.`}
        </p>
        <p>{facts.filter(Boolean).join(" · ")}</p>
        {decision.kind !== "channel" && parts.channel && (
          <p>
            Part of <Parent kind="channel" target={parts.channel} />
            {parts.epoch && (
              <>
                {" and "}
                <Parent kind="epoch" target={parts.epoch} />
              </>
            )}
          </p>
        )}
      </div>
      {map && (
        <img src={map.image} alt={`Scalp map of ${nameOf(decision)}`} width={112} height={112} />
      )}
    </div>
  );
}

function Cause({ cause }: { cause: string }) {
  const item = itemOf(cause.replace(" ", ":"));
  return <>Because of {item ? <Parent {...item} /> : cause}. </>;
}

function Parent(item: Item) {
  const { decisionOf, select } = useReview();
  const decision = decisionOf(item);
  return (
    <Anchor component="button" inherit onClick={() => select(item)}>
      {item.kind} {item.kind === "span" ? nameOf(item) : item.target}
      {decision && isRejected(decision) && " (rejected)"}
    </Anchor>
  );
}

import { CloseButton, VisuallyHidden } from "@mantine/core";
import type { UseQueryResult } from "@tanstack/react-query";
import { ChevronDown } from "lucide-react";

import type { Decision } from "../../api/types";
import { useColours } from "../../theme";
import { useReview } from "../context";
import { keyOf, nameOf, verdictInWords } from "../items";
import { Panel } from "../Panel";
import { useKeys } from "../useKeys";
import { colourOf, VerdictMark } from "../VerdictMark";
import { ChannelEvidence } from "./ChannelEvidence";
import { ComponentEvidence } from "./ComponentEvidence";
import classes from "./evidence.module.css";
import { Glance, Reasons } from "./Reasons";
import { RecordingFacts } from "./RecordingFacts";
import { Summary } from "./Summary";
import { TimeEvidence } from "./TimeEvidence";
import { VerdictButtons } from "./VerdictButtons";

export function EvidencePanel({ query }: { query: UseQueryResult }) {
  const { document, selection, select } = useReview();
  useKeys({ escape: () => select(null) });
  if (!selection) {
    return (
      <Panel label="Evidence" query={query} heading={<h2>Recording</h2>}>
        <RecordingFacts />
      </Panel>
    );
  }
  const judged = { document, decision: selection };
  const hasCriteria = selection.evidence.length > 0;
  return (
    <Panel label="Evidence" query={query} heading={<Heading decision={selection} />}>
      {/* The key keeps anything of one item from showing under the name of the next. */}
      <div key={keyOf(selection)} className={classes.evidence}>
        <div className={classes.scroller} tabIndex={0} role="group" aria-label="Plots and criteria">
          <div className={classes.first} data-more={hasCriteria || undefined}>
            <Summary decision={selection} />
            <Glance {...judged} lines={selection.kind === "channel" ? 4 : 2} />
            <Plots decision={selection} />
          </div>
          {hasCriteria && (
            <button
              className={classes.more}
              onClick={({ currentTarget }) => currentTarget.scrollIntoView()}
            >
              All criteria, explained <ChevronDown size={13} />
            </button>
          )}
          <Reasons {...judged} labelled={false} />
        </div>
        <VerdictButtons />
      </div>
    </Panel>
  );
}

function Heading({ decision }: { decision: Decision }) {
  const { select } = useReview();
  const colours = useColours();
  return (
    <>
      <VisuallyHidden component="h2">Evidence {decision.kind}</VisuallyHidden>
      <h3 className={classes.name}>{nameOf(decision)}</h3>
      <p className={classes.verdict} style={{ color: colourOf(decision, colours) }}>
        <span aria-hidden>
          <VerdictMark decision={decision} />
        </span>
        <span title={verdictInWords(decision)}>{verdictInWords(decision)}</span>
      </p>
      <CloseButton
        size="sm"
        aria-label="Clear the selection"
        title="Back to the recording (Esc)"
        onClick={() => select(null)}
      />
    </>
  );
}

function Plots({ decision: { kind, target } }: { decision: Decision }) {
  if (kind === "channel") return <ChannelEvidence item={{ kind, target }} />;
  if (kind === "component") return <ComponentEvidence item={{ kind, target }} />;
  return <TimeEvidence item={{ kind, target }} />;
}

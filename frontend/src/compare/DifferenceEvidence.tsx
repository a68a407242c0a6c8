import { Anchor, CloseButton } from "@mantine/core";
import { Link } from "react-router";

import type { Difference } from "../api/types";
import { formatLikeness, formatQuantity } from "../format";
import { Reasons } from "../review/evidence/Reasons";
import { keyOf, nameOf, timesInWords, verdictInWords } from "../review/items";
import { Panel } from "../review/Panel";
import { useComponentMaps } from "../review/queries";
import { useKeys } from "../review/useKeys";
import { colourOf } from "../review/VerdictMark";
import classes from "./compare.module.css";
import { decisionIn, idOf, type Side, type Sides, titleOf } from "./differences";
import { LETTERS, SideMark } from "./sides";

const UNDECIDED = {
  channel: "This run does not have the channel.",
  epoch: "This run does not reject the time, and has no kept epoch there.",
  component: "This run has no components to compare it with.",
  cell: "This run did not flag the channel at this time.",
  span: "This run does not reject the time, and has no kept epoch there.",
  stretch: "This run did not flag the channel at this time.",
};

interface Props {
  recordingId: string;
  sides: Sides;
  difference: Difference;
  onClose: () => void;
}

export function DifferenceEvidence({ recordingId, sides, difference, onClose }: Props) {
  useKeys({ escape: onClose });
  const { kind, match, start, stop } = difference;
  const alike = match ?? difference.nearest;
  const heading = (
    <>
      <h2>{titleOf(difference)}</h2>
      {(kind === "epoch" || kind === "cell") &&
        start !== null &&
        stop !== null &&
        `the runs differ at ${timesInWords({ start, stop })}`}
      {alike &&
        `${match ? "matched" : "no match, at best"}: |r| = ${formatLikeness(alike.map_r)} in map and ${formatLikeness(alike.course_r)} in time course`}
      <CloseButton
        size="sm"
        ml="auto"
        aria-label="Clear the selection"
        title="Back to the recipes (Esc)"
        onClick={onClose}
      />
    </>
  );
  return (
    <Panel label="Evidence" heading={heading}>
      <div key={idOf(difference)} className={classes.halves}>
        {LETTERS.map((letter) => (
          <OneSide key={letter} side={sides[letter]} {...{ recordingId, difference }} />
        ))}
      </div>
    </Panel>
  );
}

function OneSide({
  recordingId,
  side,
  difference,
}: Pick<Props, "recordingId" | "difference"> & { side: Side }) {
  const { letter, runId, document } = side;
  const decision = decisionIn(side, difference);
  const map = useComponentMaps(runId).data?.find(
    ({ target }) => decision?.kind === "component" && target === decision.target,
  );
  const item = decision && encodeURIComponent(keyOf(decision));
  return (
    <div role="group" aria-label={`In ${letter.toUpperCase()}`} className={classes.side}>
      <div className={classes.verdict}>
        <SideMark letter={letter} />
        {decision ? (
          <>
            <b style={{ color: colourOf(decision) }}>
              {!difference[letter] && "No match. Most alike is "}
              {nameOf(decision)}: {verdictInWords(decision)}
            </b>
            <Anchor
              component={Link}
              to={`/recordings/${recordingId}?run=${runId}&item=${item}`}
              inherit
              ml="auto"
            >
              Review
            </Anchor>
          </>
        ) : (
          <span>{UNDECIDED[difference.kind]}</span>
        )}
      </div>
      {decision && (
        <div className={classes.reasons}>
          {map && (
            <figure>
              <img
                src={map.image}
                alt={`Scalp map of ${nameOf(decision)}`}
                width={84}
                height={84}
              />
              {formatQuantity(map.variance, "%")} of the variance
            </figure>
          )}
          <div>
            {decision.cause && <p>Because of {decision.cause}.</p>}
            {decision.note && <p>“{decision.note}”</p>}
            {decision.evidence.length === 0 && <p>No criterion was measured for it.</p>}
            <Reasons document={document} decision={decision} />
          </div>
        </div>
      )}
    </div>
  );
}

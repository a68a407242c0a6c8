import type { Decision, DecisionsDocument, Evidence } from "../../api/types";
import { reasonsOf } from "../items";
import classes from "./criteria.module.css";
import { Criterion } from "./Criterion";
import { Probabilities } from "./Probabilities";

const CLASS = "iclabel_";

interface Props {
  document: DecisionsDocument;
  decision: Decision;
}

/** A decision's reasons, the weightiest first, and apart from them ICLabel's probabilities. */
function sortEvidence({ document, decision }: Props) {
  const isClass = ({ criterion }: Evidence) =>
    criterion.startsWith(CLASS) && document.criteria[criterion]?.side === "none";
  return {
    reasons: reasonsOf({ ...decision, evidence: decision.evidence.filter((e) => !isClass(e)) }),
    probabilities: decision.evidence
      .filter(isClass)
      .map(({ criterion, value }) => [criterion.slice(CLASS.length), value] as const),
  };
}

/** The weightiest criteria, a line each. A group is never split, even if it has more than `lines`. */
export function Glance({ lines, ...props }: Props & { lines: number }) {
  const shown: Evidence[] = [];
  for (const { group, evidence } of sortEvidence(props).reasons) {
    if (shown.length > 0 && (group !== null || shown.length >= lines)) break;
    shown.push(...evidence);
    if (group !== null) break;
  }
  if (shown.length === 0) return null;
  const isGroup = shown.length > 1 && shown[0]?.group != null;
  return (
    <div
      role="group"
      aria-label={isGroup ? "Leading criteria, which count only together" : "Leading criteria"}
      className={classes.glance}
      data-together={isGroup || undefined}
    >
      {shown.map((one, index) => (
        <Criterion key={index} {...props} evidence={one} slim />
      ))}
    </div>
  );
}

/** All of a decision's evidence. */
export function Reasons({ labelled = true, ...props }: Props & { labelled?: boolean }) {
  const { reasons, probabilities } = sortEvidence(props);
  const criteria = (evidence: Evidence[]) =>
    evidence.map((one) => <Criterion key={one.criterion} {...props} evidence={one} />);
  return (
    <>
      {labelled && probabilities.length > 0 && (
        <div className={classes.criterion}>
          <b>ICLabel</b>
          <Probabilities probabilities={Object.fromEntries(probabilities)} />
        </div>
      )}
      {reasons.map(({ group, evidence, margin }) => {
        if (group === null) return criteria(evidence);
        const past = evidence.filter((one) => (one.margin ?? 0) > 0).length;
        const outcome = evidence[0]?.advisory ? "advice" : "reject";
        return (
          <div
            key={group}
            role="group"
            aria-label="Criteria that count together"
            className={classes.together}
          >
            <p className={classes.value} data-past={margin > 0 ? outcome : undefined}>
              <b>All must be past</b>
              <span>
                {past} of {evidence.length} are
              </span>
            </p>
            {criteria(evidence)}
          </div>
        );
      })}
    </>
  );
}

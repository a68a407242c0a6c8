import type { Decision, DecisionsDocument, Evidence } from "../../api/types";
import { formatQuantity } from "../../format";
import { useColours } from "../../theme";
import { reasonsOf } from "../items";
import { Criterion } from "./Criterion";
import classes from "./evidence.module.css";

interface Props {
  document: DecisionsDocument;
  decision: Decision;
}

/** All of a decision's evidence, the weightiest first. */
export function Reasons({ document, decision }: Props) {
  const colours = useColours();
  const isClass = ({ criterion }: Evidence) =>
    criterion.startsWith("iclabel_") && document.criteria[criterion]?.side === "none";
  const probabilities = decision.evidence.filter(isClass);
  const reasons = reasonsOf({
    ...decision,
    evidence: decision.evidence.filter((e) => !isClass(e)),
  });
  const criteria = (evidence: Evidence[]) =>
    evidence.map((one) => (
      <Criterion key={one.criterion} {...{ document, decision }} evidence={one} />
    ));
  return (
    <>
      {probabilities.length > 0 && (
        <div role="group" aria-label="ICLabel’s probabilities" className={classes.classes}>
          {probabilities.map(({ criterion, value }) => {
            const { label, meaning } = document.criteria[criterion] ?? {};
            return (
              <div key={criterion} title={meaning}>
                <span>{label}</span>
                <i>
                  <i style={{ width: `${100 * value}%` }} />
                </i>
                <b>{formatQuantity(value, "%")}</b>
              </div>
            );
          })}
        </div>
      )}
      {reasons.map(({ group, evidence, margin }) => {
        if (group === null) return criteria(evidence);
        const past = evidence.filter((one) => (one.margin ?? 0) > 0).length;
        const colour = evidence[0]?.advisory ? colours.doubt : colours.machine;
        return (
          <div
            key={group}
            role="group"
            aria-label="Criteria that count together"
            className={classes.together}
          >
            <h4 style={{ color: margin > 0 ? colour : undefined }}>
              All must be past
              <span>
                {past} of {evidence.length} are
              </span>
            </h4>
            {criteria(evidence)}
          </div>
        );
      })}
    </>
  );
}

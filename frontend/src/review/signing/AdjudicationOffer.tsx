import type { Assignment, Recording } from "../../api/types";
import { useReview } from "../context";
import { KeyButton } from "../KeyButton";
import { useKeys } from "../useKeys";
import { useAdjudication } from "./actions";
import { FinalLink } from "./FinalLink";
import classes from "./signing.module.css";

interface Props {
  recording: Recording;
  assignment: Assignment;
}

function situationOf({ reviewers, agree, adjudicator }: Assignment, { review }: Recording): string {
  if (review?.state === "changed") return "It has been cleaned again since it was signed.";
  if (adjudicator)
    return `${adjudicator} ${review?.state === "signed" ? "has adjudicated" : "is adjudicating"}.`;
  return `${reviewers.join(" and ")} have signed, and ${agree ? "agree" : "differ"}.`;
}

/** Stands for the signing bar once two blind reviews are in, for whoever may adjudicate them. */
export function AdjudicationOffer({ recording, assignment }: Props) {
  const adjudication = useAdjudication(recording, useReview().runId);
  const isDue = assignment.duty === "adjudicate";
  const begin = () => adjudication.isPending || adjudication.mutate();
  useKeys(isDue ? { enter: ({ repeat }) => repeat || begin() } : {});
  return (
    <>
      {adjudication.error ? (
        <p role="alert" className={classes.problem}>
          {adjudication.error.message}
        </p>
      ) : (
        <p role="status" className={classes.status}>
          <span>
            {situationOf(assignment, recording)} <FinalLink recording={recording} />
          </span>
        </p>
      )}
      <div className={classes.buttons}>
        <KeyButton
          shortcut={isDue ? "Enter" : undefined}
          variant={isDue ? "filled" : "default"}
          title="Your review starts afresh from what the two agree on"
          loading={adjudication.isPending}
          onClick={begin}
        >
          {assignment.adjudicator ? "Adjudicate anew" : "Adjudicate"}
        </KeyButton>
      </div>
    </>
  );
}

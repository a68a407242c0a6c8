import { Anchor } from "@mantine/core";
import { Link } from "react-router";

import type { Recording, Standing } from "../../api/types";
import { formatMoment } from "../../format";
import { useMay } from "../../people/roles";
import { useReview } from "../context";
import { KeyButton } from "../KeyButton";
import { useKeys } from "../useKeys";
import { FinalLink } from "./FinalLink";
import classes from "./signing.module.css";

interface Props {
  recording: Recording;
  standing: Standing;
  openNext?: () => void;
}

/** Stands for the signing bar on a review that the person cannot change. */
export function Onlooker({ recording, standing: { signature }, openNext }: Props) {
  const { id, review, study_id: studyId } = recording;
  const reviews = useMay(studyId, "review");
  const isOwn = useReview().runId !== signature?.id && reviews;
  const goOn = isOwn ? openNext : undefined;
  useKeys(goOn ? { enter: ({ repeat }) => repeat || goOn() } : {});
  if (!signature) {
    return (
      <p role="status" className={classes.status}>
        {reviews
          ? "This is not the final review, and it can no longer be changed."
          : "This run has no final review. You see the machine’s decisions."}
      </p>
    );
  }
  const { by, verdict, created_at: when, note } = signature;
  const isFinal = signature.id === review?.final_id;
  return (
    <>
      <p role="status" className={classes.signed}>
        <span>
          <b>
            {isFinal ? "The final review, as" : "As"} {by} signed it: {verdict}
          </b>{" "}
          · {formatMoment(when)}
          {note && <q title={note}>{note}</q>}
        </span>
      </p>
      {reviews && (
        <p className={classes.status}>
          <span>
            {isOwn && "Both have signed, so it is closed. "}
            {!isFinal && <FinalLink recording={recording} />}
          </span>
          {!isOwn && (
            <Anchor component={Link} inherit underline="always" ml="auto" to={`/recordings/${id}`}>
              {review?.assignment?.may_adjudicate ? "Go to adjudicate" : "Open your own review"}
            </Anchor>
          )}
        </p>
      )}
      {goOn && (
        <div className={classes.buttons}>
          <KeyButton shortcut="Enter" variant="filled" onClick={goOn}>
            Next to review
          </KeyButton>
        </div>
      )}
    </>
  );
}

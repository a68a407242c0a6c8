import { Signature as SignatureIcon } from "lucide-react";
import { useNavigate } from "react-router";

import type { Recording, Signature } from "../../api/types";
import { formatDuration, formatMoment } from "../../format";
import { useReview } from "../context";
import { KeyButton } from "../KeyButton";
import { useKeys } from "../useKeys";
import { useReopening } from "./actions";
import classes from "./signing.module.css";

interface Props {
  recording: Recording;
  signature: Signature;
  openNext?: () => void;
}

export function Signed({ signature, recording, openNext }: Props) {
  const { verdict, by, created_at: when, seconds, sha256, note } = signature;
  const reopening = useReopening(recording, useReview().runId);
  const navigate = useNavigate();
  const goOn = openNext ?? (() => void navigate(`/studies/${recording.study_id}`));
  useKeys({
    enter: ({ repeat }) => repeat || goOn(),
    o: ({ repeat }) => repeat || reopening.mutate(),
  });
  return (
    <>
      {reopening.error && (
        <p role="alert" className={classes.problem}>
          Still signed. {reopening.error.message}
        </p>
      )}
      <p role="status" className={classes.signed} title={`SHA-256 ${sha256}`}>
        <SignatureIcon size={15} />
        <span>
          <b>
            Signed as {verdict} by {by}
          </b>{" "}
          · {formatMoment(when)} · {formatDuration(seconds)}
          {note && <q title={note}>{note}</q>}
        </span>
      </p>
      <div className={classes.buttons}>
        <KeyButton
          shortcut="O"
          title="An override reopens the review too"
          loading={reopening.isPending}
          onClick={() => reopening.mutate()}
        >
          Reopen
        </KeyButton>
        <KeyButton shortcut="Enter" variant="filled" flex={2} onClick={goOn}>
          {openNext ? "Next to review" : "Back to the study"}
        </KeyButton>
      </div>
    </>
  );
}

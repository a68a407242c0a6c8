import { useNavigate } from "react-router";

import type { Recording } from "../../api/types";
import { Awaiting } from "../../shell/Notice";
import { useQueuePlace } from "../../study/queue";
import { useReview } from "../context";
import { usePrefetch } from "../prefetch";
import { useWatchedStanding } from "../standing";
import { useKeys } from "../useKeys";
import { AdjudicationOffer } from "./AdjudicationOffer";
import { Onlooker } from "./Onlooker";
import { RerunNotice } from "./RerunNotice";
import { Signed } from "./Signed";
import classes from "./signing.module.css";
import { Unsigned } from "./Unsigned";

export function SigningBar({ recording }: { recording: Recording }) {
  const { runId, mayReview } = useReview();
  const query = useWatchedStanding(runId);
  const standing = query.data;
  const assignment = recording.review?.assignment;
  const { next } = useQueuePlace(recording);
  usePrefetch(next);
  const navigate = useNavigate();
  const openNext =
    next && (() => void navigate(`/recordings/${next.id}`, { state: { previous: recording.id } }));
  useKeys({ g: ({ repeat }) => repeat || openNext?.() });

  return (
    <section aria-label="Signature" aria-busy={query.isLoading} className={classes.bar}>
      {!standing ? (
        query.isError && <Awaiting query={query} what="the review" />
      ) : assignment?.may_adjudicate && runId === recording.run_id ? (
        <AdjudicationOffer {...{ recording, assignment }} />
      ) : !mayReview ? (
        <Onlooker {...{ recording, standing, openNext }} />
      ) : (
        <>
          <RerunNotice {...{ recording, standing }} />
          {standing.signature ? (
            <Signed signature={standing.signature} {...{ recording, openNext }} />
          ) : runId === recording.run_id ? (
            <Unsigned {...{ recording, standing, openNext }} />
          ) : (
            <p className={classes.status}>Not signed. Only the current run can be signed.</p>
          )}
        </>
      )}
    </section>
  );
}

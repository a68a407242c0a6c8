import { Progress } from "@mantine/core";
import { CircleAlert, RefreshCw } from "lucide-react";
import { useEffect, useEffectEvent } from "react";

import { useSession } from "../../account/session";
import { api, body } from "../../api/client";
import type { Recording, Standing } from "../../api/types";
import { isUnderWay } from "../../jobs/status";
import { SteerButton } from "../../jobs/SteerButton";
import { useReview } from "../context";
import { KeyButton } from "../KeyButton";
import { useSaving } from "../overrides/queue";
import { refreshStanding } from "../standing";
import { useKeys } from "../useKeys";
import { refreshRecording, useRerun } from "./actions";
import classes from "./signing.module.css";

/** Offers to fit ICA again, follows that, and lets the screen switch to the new run. */
export function RerunNotice({ recording, standing }: { recording: Recording; standing: Standing }) {
  const { runId } = useReview();
  const { refit, rerun } = standing;
  const request = useRerun(runId);
  const isRerunning = rerun != null && isUnderWay(rerun);
  const name = useSession().data?.name ?? "";
  const { reviewers = [], agree } = recording.review?.assignment ?? {};
  const isBlind = reviewers.length === 2 && reviewers.includes(name) && agree === null;
  const isSettled = standing.adjudication?.differences.every(({ settled }) => settled) ?? true;
  const wouldHelp = refit !== null && !isRerunning && !rerun?.run_id && runId === recording.run_id;
  const isOffered = wouldHelp && isSettled && !isBlind;
  const start = () => {
    if (isOffered && !request.isPending) request.mutate();
  };
  useKeys({ f: start });

  const isSaved = useSaving(runId) === "saved";
  const isReady = Boolean(rerun?.run_id) && runId === recording.run_id;
  const switchOver = useEffectEvent(() => refreshRecording(recording));
  useEffect(() => {
    if (isReady && isSaved) switchOver();
  }, [isReady, isSaved]);

  if (isRerunning) {
    const params = { path: { run_id: runId } };
    return (
      <div role="status" aria-label="Rerun" className={classes.notice}>
        <RefreshCw size={14} />
        <div>
          {rerun.status === "queued"
            ? "The rerun waits for a worker."
            : "Rerunning with your overrides."}{" "}
          It opens here when ready. You can move on meanwhile (G).
          <Progress
            mt={4}
            size={4}
            value={100 * (rerun.progress ?? 0)}
            aria-label="Progress of the rerun"
          />
        </div>
        <SteerButton
          action="cancel"
          what="the rerun"
          act={() => body(api.DELETE("/api/v1/runs/{run_id}/rerun", { params }))}
          refresh={() => refreshStanding(runId)}
        />
      </div>
    );
  }
  if (wouldHelp && isBlind) {
    return (
      <div role="status" aria-label="Rerun" className={classes.notice} title={refit}>
        <RefreshCw size={14} />
        <div>ICA was fitted without your changes. Only the adjudicator can rerun it.</div>
      </div>
    );
  }
  if (!isOffered) return null;
  const failure = request.error?.message ?? (rerun?.status === "failed" ? rerun.message : null);
  return (
    <div role="status" aria-label="Rerun" className={classes.notice} data-level="warning">
      {failure ? <CircleAlert size={14} /> : <RefreshCw size={14} />}
      <div>{failure ? `The rerun failed. ${failure}` : refit}</div>
      <KeyButton
        shortcut="F"
        flex="none"
        title="Fit the components afresh. Your overrides are carried over."
        loading={request.isPending}
        onClick={start}
      >
        Rerun
      </KeyButton>
    </div>
  );
}

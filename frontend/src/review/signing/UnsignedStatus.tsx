import { Anchor } from "@mantine/core";
import { Cpu, EyeOff } from "lucide-react";
import { Link, useLocation } from "react-router";

import { useSession } from "../../account/session";
import type { Recording, Standing } from "../../api/types";
import { useRecordings } from "../../study/recordings";
import { useReview } from "../context";
import { FinalLink } from "./FinalLink";
import classes from "./signing.module.css";

const REASONS: Partial<Record<string, string>> = {
  rating: "The machine did not rate it good.",
  time_kept: "Little of its time is kept.",
  audit: "It was drawn for a random audit.",
  limits: "It is outside its method’s limits.",
};

interface Props {
  recording: Recording;
  standing: Standing;
}

/** What a person should know of a review that they have not signed. */
export function UnsignedStatus({ recording, standing }: Props) {
  const { review, study_id: studyId } = recording;
  const { runId } = useReview();
  const name = useSession().data?.name;
  const { reviewers = [], duty } = review?.assignment ?? {};
  if (review?.state === "signed" && !standing.elsewhere && review.by !== name) {
    return (
      <p className={classes.status}>
        <span>
          You see your own review. <FinalLink recording={recording} />
        </span>
      </p>
    );
  }
  if (reviewers.length > 0 && !duty) {
    return (
      <p className={classes.status}>
        Assigned to {reviewers.join(" and ")}. Your own review will not be the final one.
      </p>
    );
  }
  if (review?.state === "accepted") {
    return (
      <p className={classes.status}>
        <Cpu size={14} /> Accepted by the machine. No person has signed it.
      </p>
    );
  }
  if (standing.signatures.some((one) => one.run_id === runId))
    return <p className={classes.status}>Reopened, and not signed now.</p>;
  if (duty === "review" && reviewers.length === 2) {
    return (
      <p className={classes.status}>
        <EyeOff size={14} /> Blind review. Not signed. <Previous studyId={studyId} />
      </p>
    );
  }
  const reason = REASONS[review?.reason ?? ""];
  return (
    <p className={classes.status} data-plain={!reason}>
      Not signed. {reason ?? <Previous studyId={studyId} />}
    </p>
  );
}

/** Signing leaves a recording at once, so the next one confirms it and leads back. */
function Previous({ studyId }: { studyId: string }) {
  const id = (useLocation().state as { previous?: string } | null)?.previous;
  const previous = useRecordings(studyId).data?.find((one) => one.id === id);
  const name = useSession().data?.name ?? "";
  const { state, verdict, assignment } = previous?.review ?? {};
  if (!previous || !(state === "signed" || assignment?.signed.includes(name))) return null;
  return (
    <Anchor component={Link} inherit ml="auto" to={`/recordings/${previous.id}`}>
      {previous.code} was signed{verdict && ` as ${verdict}`}
    </Anchor>
  );
}

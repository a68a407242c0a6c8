import { Anchor } from "@mantine/core";
import { Archive, History, StickyNote } from "lucide-react";
import { Link } from "react-router";

import type { Recording } from "../../api/types";
import { formatMoment } from "../../format";
import { OUTDATED } from "../../study/status";
import { useReview } from "../context";
import type { ShownRun } from "../runs";
import { FindingList } from "./FindingList";
import classes from "./header.module.css";

const CSD =
  "This recipe ends with a current source density (CSD), which the downloaded epochs hold. The traces, charts and quality figures show the potentials just before it.";

export function FindingsBanner({ recording, shown }: { recording: Recording; shown: ShownRun }) {
  const { run, signed } = shown;
  const { id, note, retired, outdated, run_id: currentId, recipe } = recording;
  const { runId, document, layout } = useReview();
  const { csd } = layout.outline;
  // The signing bar says whose signed review is shown.
  const isCurrent = runId === currentId || signed !== undefined;
  const serious = document.findings.filter(({ level }) => level !== "info");
  if (isCurrent && outdated)
    serious.push({ code: "outdated", level: "warning", message: OUTDATED });
  if (serious.length === 0 && !note && !retired && isCurrent && !csd) return null;
  return (
    <section aria-label="Warnings" className={classes.banner}>
      {!isCurrent && (
        <p className={classes.finding}>
          <History size={14} />
          <span>
            <b>This is not the current run.</b> It was made with {document.recipe.name}
            {run?.created && ` on ${formatMoment(run.created)}`}
            {run?.outdated && ", under earlier settings"}. Overrides and downloads here belong to it
            alone.{" "}
            {currentId && (
              <>
                <Anchor component={Link} inherit underline="always" to={`/recordings/${id}`}>
                  Open the current run ({recipe})
                </Anchor>{" "}
                or{" "}
                <Anchor
                  component={Link}
                  inherit
                  underline="always"
                  to={`/recordings/${id}/compare?a=${currentId}&b=${runId}`}
                >
                  compare the two
                </Anchor>
                .
              </>
            )}
          </span>
        </p>
      )}
      {csd && <FindingList findings={[{ code: "csd", level: "info", message: CSD }]} />}
      {retired && (
        <p className={classes.finding}>
          <Archive size={14} />
          <span>
            <b>Retired.</b> This recording is left out of the study. Its details can restore it.
          </span>
        </p>
      )}
      {note && (
        <p className={classes.finding} data-level="info">
          <StickyNote size={14} />
          <span>
            <b>The site’s note.</b> {note}
          </span>
        </p>
      )}
      <FindingList findings={serious} />
    </section>
  );
}

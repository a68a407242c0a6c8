import { Archive, CircleHelp, Info, OctagonAlert, StickyNote, TriangleAlert } from "lucide-react";

import type { Finding, Recording } from "../../api/types";
import { OUTDATED } from "../../study/status";
import { useReview } from "../context";
import classes from "./header.module.css";

const LEVELS = {
  stop: { Icon: OctagonAlert, word: "Stop", rank: 0 },
  question: { Icon: CircleHelp, word: "Question", rank: 1 },
  warning: { Icon: TriangleAlert, word: "Warning", rank: 2 },
  info: { Icon: Info, word: "Note", rank: 3 },
};

export function FindingList({ findings }: { findings: Finding[] }) {
  return findings
    .toSorted((a, b) => LEVELS[a.level].rank - LEVELS[b.level].rank)
    .map(({ level, message }, index) => {
      const { Icon, word } = LEVELS[level];
      return (
        <p key={index} className={classes.finding} data-level={level}>
          <Icon size={14} />
          <span>
            <b>{word}.</b> {message}
          </span>
        </p>
      );
    });
}

export function FindingsBanner({
  recording: { note, retired, outdated },
}: {
  recording: Recording;
}) {
  const serious = useReview().document.findings.filter(({ level }) => level !== "info");
  if (outdated) serious.push({ code: "outdated", level: "warning", message: OUTDATED });
  if (serious.length === 0 && !note && !retired) return null;
  return (
    <section aria-label="Warnings" className={classes.banner}>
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

import { CircleHelp, Info, OctagonAlert, TriangleAlert } from "lucide-react";

import type { Finding } from "../../api/types";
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

import { Tooltip } from "@mantine/core";
import { TriangleAlert } from "lucide-react";

import type { Labels } from "../../api/types";
import classes from "./evidence.module.css";
import { sampleInWords } from "./plots/scales";
import { Probabilities } from "./Probabilities";

const ROLES: Record<Labels["role"], { word: string; sentence: string }> = {
  criterion: { word: "a criterion", sentence: "It is one of the recipe’s criteria." },
  advice: { word: "advice only", sentence: "In this recipe it only gives advice." },
  none: { word: "second opinion", sentence: "It played no part in the machine’s verdict." },
};

export function IcLabel({ labels: { probabilities, role, caveats, seconds } }: { labels: Labels }) {
  const sentences = [
    ROLES[role].sentence,
    seconds && `It was computed just now, on ${sampleInWords(seconds, "s")}.`,
    caveats.length > 0 &&
      `These components are outside its training conditions: ${caveats.join("; ")}.`,
  ];
  const told = sentences.filter(Boolean).join(" ");
  return (
    <>
      <Tooltip label={told} events={{ hover: true, focus: true, touch: true }}>
        <p className={classes.caption} tabIndex={0} role="note" aria-label={`ICLabel. ${told}`}>
          <b>ICLabel</b> {ROLES[role].word}
          {caveats.length > 0 && (
            <span className={classes.caveat}>
              <TriangleAlert size={10} /> outside its training
            </span>
          )}
        </p>
      </Tooltip>
      {Object.keys(probabilities).length > 0 ? (
        <Probabilities probabilities={probabilities} />
      ) : (
        <p className={classes.absent}>The signal’s band is too narrow for it.</p>
      )}
    </>
  );
}

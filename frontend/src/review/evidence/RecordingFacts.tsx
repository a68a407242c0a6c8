import { Text } from "@mantine/core";

import { formatNumber, plural } from "../../format";
import { useReview } from "../context";
import { FindingList } from "../header/FindingsBanner";
import classes from "./evidence.module.css";

export function RecordingFacts() {
  const { layout, document } = useReview();
  const { channels, sfreq, seconds, line_freq: mains, reference, log } = layout.outline;
  const facts = [
    plural(channels.length, "channel"),
    `${formatNumber(sfreq)} Hz`,
    `${formatNumber(seconds)} s`,
    mains ? `mains at ${formatNumber(mains)} Hz` : "mains not found",
    `shown in ${reference}`,
  ];
  return (
    <div className={classes.facts}>
      <p>{facts.join(" · ")}</p>
      <p className={classes.hint}>
        Press J, or click any channel, epoch or component, to see its evidence and to reject or keep
        it.
      </p>
      <h3>Findings</h3>
      <FindingList findings={document.findings} />
      {document.findings.length === 0 && <p>Nothing unusual was found.</p>}
      <h3>Steps: {document.recipe.title || document.recipe.name}</h3>
      <ol>
        {log.map(({ title, seconds: took, skipped }, index) => (
          <li key={index}>
            {title}
            <Text span inherit c="dimmed" style={{ float: "right" }}>
              {skipped ? "skipped" : `${took.toFixed(2)} s`}
            </Text>
            {skipped && (
              <Text inherit c="dimmed">
                {skipped}
              </Text>
            )}
          </li>
        ))}
      </ol>
    </div>
  );
}

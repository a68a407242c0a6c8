import { Text } from "@mantine/core";
import { useParams } from "react-router";

import { formatNumber, formatQuantity, plural } from "../../format";
import { useReview } from "../context";
import { FindingList } from "../header/FindingList";
import { useRecording } from "../queries";
import { AmongItsSite } from "./AmongItsSite";
import classes from "./evidence.module.css";
import { Loaded } from "./Loaded";
import { useRecordingCloseup } from "./queries";
import { TrialCounts } from "./TrialCounts";

/** As minutes and seconds. */
function clock(seconds: number): string {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

export function RecordingFacts() {
  const { layout, document } = useReview();
  const note = useRecording(useParams().recordingId ?? "").data?.note;
  const { channels, sfreq, line_freq: mains, reference } = layout.outline;
  const facts = [
    plural(channels.length, "channel"),
    `${formatNumber(sfreq)} Hz`,
    mains ? `mains at ${formatNumber(mains)} Hz` : "mains not found",
    `shown in ${reference}`,
  ];
  return (
    <div className={classes.facts} tabIndex={0} role="group" aria-label="About the recording">
      <Text inherit c="dimmed">
        {facts.join(" · ")}. Press J, or click anything, for its evidence.
      </Text>
      {note && (
        <p className={classes.hint}>
          <b>The site’s note.</b> {note}
        </p>
      )}
      <WhatIsLeft />
      <div>
        <h4>Findings</h4>
        <FindingList findings={document.findings} />
        {document.findings.length === 0 && <p>Nothing unusual was found.</p>}
      </div>
      <AmongItsSite />
      <Steps />
    </div>
  );
}

function WhatIsLeft() {
  const { runId, layout } = useReview();
  const { seconds } = layout.outline;
  return (
    <Loaded query={useRecordingCloseup(runId)} what="the usable time" className={classes.part}>
      {({ usable, rejected, missing, longest, in_epochs: inEpochs, trials }) => (
        <>
          <div role="group" aria-label="Usable time">
            <h4>
              Usable time
              <span>
                {clock(usable)} of {clock(seconds)} min, {formatQuantity(usable / seconds, "%")}
              </span>
            </h4>
            <Text inherit c="dimmed">
              {clock(rejected)} rejected, {missing > 0 && `${clock(missing)} missing, `}
              {clock(inEpochs)} in kept epochs, {clock(longest)} in the longest piece
            </Text>
          </div>
          <TrialCounts trials={trials} />
        </>
      )}
    </Loaded>
  );
}

function Steps() {
  const { layout, document } = useReview();
  return (
    <div>
      <h4>Steps: {document.recipe.title || document.recipe.name}</h4>
      <ol>
        {layout.outline.log.map(({ title, seconds, skipped, marking, warnings }, index) => (
          <li key={index}>
            <Text span inherit c="dimmed" style={{ float: "right" }}>
              {skipped ? "skipped" : `${seconds.toFixed(2)} s`}
            </Text>
            {title}
            <Text inherit c="dimmed">
              {skipped ?? marking}
            </Text>
            <FindingList
              findings={warnings.map((message) => ({ code: "log", level: "warning", message }))}
            />
          </li>
        ))}
      </ol>
    </div>
  );
}

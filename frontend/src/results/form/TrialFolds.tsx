import { Checkbox, Text } from "@mantine/core";

import { Fold } from "../../shell/Fold";
import type { DraftProps } from "./draft";
import { Choice, Line } from "./fields";
import { EdgeFields, NumberField } from "./NumberFields";

const BASELINES = { recipe: "That of the task’s epochs", own: "Another time", none: "None" };
const SCALES = { db: "Decibels from the baseline", log: "Its logarithm", raw: "As it is" };

export function TrialsFold({ draft, onChange }: DraftProps) {
  const isErp = draft.kind === "erp";
  const { trialMs, baseline, baselineMs } = draft;
  const summary = [
    trialMs.some(Boolean)
      ? `${trialMs[0] || "The epochs’ start"} to ${trialMs[1] ? `${trialMs[1]} ms` : "their end"}`
      : "The task’s epochs",
    {
      recipe: "their baseline",
      none: "no baseline",
      own: `baseline ${baselineMs.join(" to ")} ms`,
    }[baseline],
    isErp ? draft.detrends && "detrended" : `${draft.cycles} cycles`,
  ];
  return (
    <Fold
      title={isErp ? "Trials and baseline" : "Trials, baseline and wavelets"}
      summary={summary.filter(Boolean).join(", ")}
    >
      <Line>
        <EdgeFields
          unit="ms"
          w={130}
          labels={["Trial’s start", "Trial’s end"]}
          optional={isErp}
          placeholder={isErp ? "As in the task" : undefined}
          value={trialMs}
          onChange={(edges) => onChange({ trialMs: edges })}
        />
        {isErp && (
          <Choice
            label="Baseline"
            w={210}
            options={BASELINES}
            value={baseline}
            onChange={(chosen) => onChange({ baseline: chosen })}
          />
        )}
        {baseline === "own" && (
          <EdgeFields
            unit="ms"
            w={130}
            labels={["Baseline from", "Baseline to"]}
            value={baselineMs}
            onChange={(edges) => onChange({ baselineMs: edges })}
          />
        )}
      </Line>
      <Text size="xs" c="dimmed" mt={-6}>
        A trial grows to hold every window. One that reaches into rejected time is left out.
        {!isErp && " Slow wavelets need room on both sides of the baseline and the windows."}
      </Text>
      {isErp ? <Detrending {...{ draft, onChange }} /> : <Wavelets {...{ draft, onChange }} />}
    </Fold>
  );
}

function Detrending({ draft, onChange }: DraftProps) {
  return (
    <>
      <Checkbox
        size="xs"
        label="Detrend each average"
        description="A polynomial is fitted robustly outside the response, and subtracted. The trial must go on after the response."
        checked={draft.detrends}
        onChange={(event) => onChange({ detrends: event.target.checked })}
      />
      {draft.detrends && (
        <Line>
          <EdgeFields
            unit="ms"
            w={130}
            labels={["Response from", "Response to"]}
            value={draft.responseMs}
            onChange={(responseMs) => onChange({ responseMs })}
          />
          <NumberField
            label="Order"
            whole
            limits={[1, 10]}
            value={draft.order}
            onChange={(order) => onChange({ order })}
          />
        </Line>
      )}
    </>
  );
}

function Wavelets({ draft, onChange }: DraftProps) {
  return (
    <Line>
      <Choice
        label="Power"
        w={270}
        options={SCALES}
        value={draft.scale}
        onChange={(scale) => onChange({ scale })}
      />
      <NumberField
        label="Cycles of a wavelet"
        description="More tell frequencies apart better, and times less well."
        w={270}
        limits={[2, 20]}
        value={draft.cycles}
        onChange={(cycles) => onChange({ cycles })}
      />
    </Line>
  );
}

export function PlotsFold({ draft, onChange }: DraftProps) {
  const isErp = draft.kind === "erp";
  const smoothing = draft.lowpassHz ? `Smoothed at ${draft.lowpassHz} Hz` : "Not smoothed";
  const plotted = isErp ? smoothing : `${draft.plottedHz.join(" to ")} Hz`;
  return (
    <Fold title="Plots" summary={`${plotted}, animation ${draft.animationMs.join(" to ")} ms`}>
      <Line>
        {isErp ? (
          <NumberField
            label="Low-pass"
            unit="Hz"
            w={130}
            optional
            placeholder="None"
            limits={[1, Infinity]}
            value={draft.lowpassHz}
            onChange={(lowpassHz) => onChange({ lowpassHz })}
          />
        ) : (
          <EdgeFields
            unit="Hz"
            w={130}
            labels={["Plot from", "Plot to"]}
            value={draft.plottedHz}
            onChange={(plottedHz) => onChange({ plottedHz })}
          />
        )}
        <EdgeFields
          unit="ms"
          w={130}
          labels={["Animation from", "Animation to"]}
          value={draft.animationMs}
          onChange={(animationMs) => onChange({ animationMs })}
        />
        <NumberField
          label="In steps of"
          unit="ms"
          w={130}
          limits={[4, 5000]}
          value={draft.stepMs}
          onChange={(stepMs) => onChange({ stepMs })}
        />
      </Line>
      <Text size="xs" c="dimmed" mt={-6}>
        The animation shows the scalp maps over time. No number in a table depends on these.
      </Text>
    </Fold>
  );
}

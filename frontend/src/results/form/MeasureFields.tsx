import { Autocomplete, TagsInput } from "@mantine/core";

import { BLANK_MEASURE, type DraftProps, type MeasureDraft } from "./draft";
import { Choice, Line, NameField, REQUIRED, Rows } from "./fields";
import { EdgeFields, NumberField } from "./NumberFields";

const GFP = "GFP";

const METHODS = {
  mean: "Mean over the window",
  grand_peak: "Mean around the grand peak",
  peak: "Own peak and its latency",
};

interface Props extends DraftProps {
  channels: string[];
  /** With the differences. */
  conditions: string[];
}

export function MeasureFields({ draft, channels, conditions, onChange }: Props) {
  const isPower = draft.kind === "time_frequency";
  const clusters = draft.clusters.map(({ name }) => name.trim()).filter(Boolean);
  const regions = [...new Set([...clusters, ...(isPower ? [] : [GFP]), ...channels])];
  return (
    <>
      <Rows
        noun="measure"
        title="Measures"
        hint="Each gives a number for every participant and condition."
        rows={draft.measures}
        blank={BLANK_MEASURE}
        fewest={isPower ? 1 : 0}
        onChange={(measures) => onChange({ measures })}
      >
        {(measure, change) => (
          <>
            <Line>
              <NameField
                w={isPower ? 110 : 150}
                placeholder={isPower ? "Such as theta" : "Such as P3"}
                value={measure.name}
                onChange={(name) => change({ name })}
              />
              <Autocomplete
                size="xs"
                flex={1}
                label={isPower ? "Channel or cluster" : "Channel, cluster or GFP"}
                {...REQUIRED}
                data={regions}
                value={measure.region}
                onChange={(region) => change({ region })}
              />
              {isPower && (
                <EdgeFields
                  unit="Hz"
                  w={72}
                  value={measure.bandHz}
                  onChange={(bandHz) => change({ bandHz })}
                />
              )}
              <EdgeFields
                unit="ms"
                w={isPower ? 76 : 92}
                value={measure.windowMs}
                onChange={(windowMs) => change({ windowMs })}
              />
              <Choice
                label="Take"
                w={210}
                options={METHODS}
                value={measure.method}
                onChange={(method) => change({ method })}
              />
            </Line>
            {measure.method !== "mean" && (
              <PeakFields measure={measure} conditions={conditions} change={change} />
            )}
          </>
        )}
      </Rows>
      <Rows
        noun="cluster"
        title="Clusters"
        hint="Electrodes that are averaged, under a name that a measure can use."
        rows={draft.clusters}
        blank={{ name: "", channels: [] as string[] }}
        onChange={(changed) => onChange({ clusters: changed })}
      >
        {(cluster, change) => (
          <Line>
            <NameField
              placeholder="Such as parietal"
              value={cluster.name}
              onChange={(name) => change({ name })}
            />
            <TagsInput
              size="xs"
              flex={1}
              label="Channels"
              required={cluster.channels.length === 0}
              withAsterisk={false}
              splitChars={[",", ";"]}
              data={channels}
              value={cluster.channels}
              onChange={(chosen) => change({ channels: chosen })}
            />
          </Line>
        )}
      </Rows>
    </>
  );
}

interface PeakProps {
  measure: MeasureDraft;
  conditions: string[];
  change: (changes: Partial<MeasureDraft>) => void;
}

function PeakFields({ measure, conditions, change }: PeakProps) {
  return (
    <Line>
      <Choice
        label="The peak is"
        w={150}
        options={{ positive: "Positive", negative: "Negative" }}
        value={measure.polarity}
        onChange={(polarity) => change({ polarity })}
      />
      {measure.method === "grand_peak" && (
        <>
          <NumberField
            label="Width around it"
            unit="ms"
            w={130}
            limits={[0, 5000]}
            value={measure.widthMs}
            onChange={(widthMs) => change({ widthMs })}
          />
          <TagsInput
            size="xs"
            flex={1}
            label="Seek it only in"
            placeholder={measure.peak_conditions.length ? undefined : "All conditions"}
            data={conditions}
            value={measure.peak_conditions}
            onChange={(chosen) => change({ peak_conditions: chosen })}
          />
          {measure.peak_conditions.length === 0 && (
            <Choice
              label="The grand mean weighs"
              w={210}
              options={{ trials: "Each trial alike", conditions: "Each condition alike" }}
              value={measure.peak_in}
              onChange={(peakIn) => change({ peak_in: peakIn })}
            />
          )}
        </>
      )}
    </Line>
  );
}

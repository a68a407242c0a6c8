import { useQuery } from "@tanstack/react-query";
import { memo } from "react";

import type { Outline, TimeCloseup } from "../../api/types";
import { formatNumber } from "../../format";
import { useReview } from "../context";
import classes from "./evidence.module.css";
import { Loaded } from "./Loaded";
import { Key, type Tone } from "./plots/Figure";
import { HeadDots } from "./plots/HeadDots";
import { unpack } from "./plots/scales";
import { Stack } from "./plots/Stack";
import { timeCloseup, type TimeItem, useHasLingered } from "./queries";
import { TrialCounts } from "./TrialCounts";

const STAGES: Record<TimeCloseup["stages"][number], { label: string; tone: Tone }> = {
  recorded: { label: "before", tone: "before" },
  before_ica: { label: "before ICA", tone: "between" },
  cleaned: { label: "after", tone: "ink" },
  if_repaired: { label: "if rejected", tone: "own" },
};

/** A channel that stands out this much is counted. */
const LARGE = 2;

export function TimeEvidence({ item }: { item: TimeItem }) {
  const { runId, layout } = useReview();
  const query = useQuery({ ...timeCloseup(runId, item), enabled: useHasLingered() });
  return (
    <Loaded query={query} what={`the ${item.kind}`} className={classes.time}>
      {(closeup) => <Plots closeup={closeup} kind={item.kind} outline={layout.outline} />}
    </Loaded>
  );
}

interface Props {
  closeup: TimeCloseup;
  kind: TimeItem["kind"];
  outline: Outline;
}

const Plots = memo(function Plots({ closeup, kind, outline }: Props) {
  const { channels, stages, excerpts, amplitudes, start, stop } = closeup;
  const isLocal = kind === "cell" || kind === "stretch";
  const panes = excerpts.map(unpack).map(({ times, rows }) => ({
    times,
    rows: channels.map((_, row) =>
      stages.flatMap((stage, layer) => {
        const ys = rows[layer * channels.length + row];
        return ys && (row === 0 || stage !== "if_repaired") ? { ys, tone: STAGES[stage].tone } : [];
      }),
    ),
  }));
  const which = isLocal ? "its channel and the nearest kept" : "the channels that stand out most";
  return (
    <>
      <Stack
        title={excerpts.length > 1 ? "Both ends" : "Context"}
        aside={stages.map((stage) => (
          <Key key={stage} tone={STAGES[stage].tone}>
            {STAGES[stage].label}
          </Key>
        ))}
        meaning={`The ${kind} (framed) and the time around it, on ${which}.`}
        names={channels}
        panes={panes}
        shaded={[start, stop]}
      />
      <div className={classes.responsible}>
        <HeadDots channels={outline.channels} amplitudes={amplitudes} />
        <Amplitudes closeup={closeup} />
      </div>
      <TrialCounts
        trials={closeup.trials}
        otherwise={isLocal ? undefined : closeup.rejected ? "if kept" : "if rejected"}
      />
    </>
  );
});

function Amplitudes({ closeup }: { closeup: TimeCloseup }) {
  const { channels, amplitudes, sampled } = closeup;
  const band = `${closeup.band_hz.map(formatNumber).join("–")} Hz`;
  if (amplitudes.length === 0) return <p className={classes.absent}>There is no signal here.</p>;
  const shown = channels.flatMap((name) => amplitudes.filter(({ channel }) => channel === name));
  const stages = ["recorded", "cleaned"] as const;
  return (
    <table className={classes.table} aria-label="Channels responsible">
      <thead>
        <tr>
          <th
            title={`Each channel’s RMS in its worst half second here, over what is usual for it. Of three bands, ${band} stands out most.${sampled ? " It is measured on a sample of this time." : ""}`}
          >
            × usual <small>{band}</small>
          </th>
          <td>○ before</td>
          <td>● after</td>
        </tr>
      </thead>
      <tbody>
        {shown.map((one) => (
          <tr key={one.channel}>
            <th scope="row">{one.channel}</th>
            {stages.map((stage) => (
              <td key={stage} data-strong={one[stage] >= LARGE || undefined}>
                {one[stage].toFixed(one[stage] < 100 ? 1 : 0)}
              </td>
            ))}
          </tr>
        ))}
        <tr>
          <th scope="row">Over ×{LARGE}</th>
          {stages.map((stage) => (
            <td key={stage}>
              {amplitudes.filter((one) => one[stage] >= LARGE).length} of {amplitudes.length}
            </td>
          ))}
        </tr>
      </tbody>
    </table>
  );
}

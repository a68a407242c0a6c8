import { useQuery } from "@tanstack/react-query";
import { memo } from "react";

import type { ChannelCloseup } from "../../api/types";
import { useReview } from "../context";
import type { Item } from "../items";
import classes from "./evidence.module.css";
import { Loaded } from "./Loaded";
import { Curves } from "./plots/Curves";
import { Key, type Tone } from "./plots/Figure";
import { sampleInWords, unpack } from "./plots/scales";
import { Stack } from "./plots/Stack";
import { channelCloseup, useHasLingered } from "./queries";

const TONES: Tone[] = ["own", "between"];

export function ChannelEvidence({ item }: { item: Item }) {
  const { runId, momentOf } = useReview();
  const enabled = useHasLingered();
  const query = useQuery({ ...channelCloseup(runId, item.target, momentOf(item)), enabled });
  return (
    <Loaded query={query} what="the channel" className={classes.channel}>
      {(closeup) => <Plots closeup={closeup} />}
    </Loaded>
  );
}

const Plots = memo(function Plots({ closeup }: { closeup: ChannelCloseup }) {
  const { target, neighbours, likeness, spectrum } = closeup;
  const { times, rows } = unpack(closeup.excerpt);
  const seconds = sampleInWords(spectrum.seconds, "s");
  return (
    <>
      <Stack
        title="Worst moment"
        aside={
          likeness === null
            ? "flat: only the reference shows"
            : `r = ${likeness.toFixed(2).replace("-", "−")} with its interpolation`
        }
        meaning={`${target}, its interpolation from the other kept channels, and its nearest kept neighbours, before any repair.`}
        names={[target, "interp.", ...neighbours]}
        panes={[{ times, rows: rows.map((ys, row) => [{ ys, tone: TONES[row] ?? "ink" }]) }]}
      />
      <Curves
        title="Spectrum"
        aside={
          <>
            <span>dB µV²/Hz, {seconds}</span>
            <Key tone="own">{target}</Key>
            <Key tone="dashed">median</Key>
          </>
        }
        meaning={`The spectrum of ${target} over ${seconds}, before any repair. The band holds the middle 80% of the other kept channels.`}
        xs={spectrum.hz}
        unit="Hz"
        band={spectrum}
        lines={[
          { ys: spectrum.median, tone: "dashed" },
          { ys: spectrum.own, tone: "own" },
        ]}
      />
    </>
  );
});

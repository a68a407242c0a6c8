import { useQuery } from "@tanstack/react-query";
import { memo } from "react";

import type { ComponentCloseup } from "../../api/types";
import { formatNumber, formatQuantity } from "../../format";
import { useReview } from "../context";
import { type Item, nameOf } from "../items";
import { useComponentMaps } from "../queries";
import classes from "./evidence.module.css";
import { IcLabel } from "./IcLabel";
import { Loaded } from "./Loaded";
import { Curves } from "./plots/Curves";
import { EpochImage } from "./plots/EpochImage";
import { ColourBar } from "./plots/Figure";
import { sampleInWords, unpack } from "./plots/scales";
import { componentCloseup, labels, removal, useHasLingered } from "./queries";
import { RemovalFacts, RemovalPlot } from "./Removal";

export function ComponentEvidence({ item }: { item: Item }) {
  const { runId, momentOf } = useReview();
  const { target } = item;
  const map = useComponentMaps(runId).data?.find((one) => one.target === target);
  const enabled = useHasLingered();
  const closeup = useQuery({ ...componentCloseup(runId, target, momentOf(item)), enabled });
  // The server makes one at a time, so the slower ones are asked for last.
  const then = { enabled: enabled && !closeup.isPending };
  const labelled = useQuery({ ...labels(runId, target), ...then });
  const taken = useQuery({ ...removal(runId, target), ...then });
  const peak = closeup.data && formatNumber(Number(closeup.data.peak.toPrecision(2)));
  return (
    <div className={classes.component}>
      <div className={classes.identity}>
        <div className={classes.map}>
          {map && <img src={map.image} alt={`Scalp map of ${nameOf(item)}`} />}
          <span aria-hidden>L</span>
          <span aria-hidden>R</span>
          <p title="What one SD of the component adds to each channel">
            <ColourBar /> {peak && `±${peak} µV`}
          </p>
        </div>
        <dl className={classes.figures} aria-busy={closeup.isFetching || taken.isFetching}>
          <dt title="Its share of the variance of the data on which it was fitted">Variance</dt>
          <dd>{formatQuantity(map?.variance, "%")}</dd>
          <Correlations closeup={closeup.isError ? undefined : closeup.data} />
          <RemovalFacts removal={taken.isError ? undefined : taken.data} />
        </dl>
        <Loaded query={labelled} what="ICLabel">
          {(found) => <IcLabel labels={found} />}
        </Loaded>
      </div>
      <Loaded query={closeup} what="the component" className={classes.properties}>
        {(found) => <Plots closeup={found} />}
      </Loaded>
      <Loaded query={taken} what="what it takes along" className={classes.removal}>
        {(found) => <RemovalPlot removal={found} />}
      </Loaded>
    </div>
  );
}

function Correlations({ closeup }: { closeup?: ComponentCloseup }) {
  return (["EOG", "ECG"] as const).map((organ) => {
    const all = closeup?.correlations.filter((one) => one.organ === organ) ?? [];
    const [best] = all.toSorted((a, b) => b.r - a.r);
    const each = all.map(({ channel, r }) => `${channel} ${r.toFixed(2)}`).join(", ");
    const band = organ === "EOG" ? "1–10" : "8–16";
    const title =
      closeup && best
        ? `Correlation at ${band} Hz, over ${sampleInWords(closeup.seconds, "s")}: ${each}`
        : closeup && `The recording has no ${organ} channel`;
    return (
      <div key={organ} title={title}>
        <dt>{organ} |r|</dt>
        <dd>{best?.r.toFixed(2) ?? (closeup ? <small>no {organ}</small> : "–")}</dd>
      </div>
    );
  });
}

const Plots = memo(function Plots({ closeup }: { closeup: ComponentCloseup }) {
  const { channel, hz, spectrum, image } = closeup;
  const { times, rows } = unpack(closeup.excerpt);
  const seconds = sampleInWords(closeup.seconds, "s");
  return (
    <>
      <Curves
        title="Time course"
        aside={`µV at ${channel}`}
        meaning={`What the component adds to ${channel}, where it is largest, at its worst moment.`}
        xs={times}
        unit="s"
        lines={rows.map((ys) => ({ ys, tone: "own" }))}
      />
      {image ? <EpochImage image={image} /> : <p className={classes.absent}>No epoch is kept.</p>}
      <Curves
        title="Spectrum"
        aside={
          <>
            <span>dB µV²/Hz</span>
            <small>
              at {channel}, {seconds}
            </small>
          </>
        }
        meaning={`The spectrum of what the component adds to ${channel}, over ${seconds}.`}
        xs={hz}
        unit="Hz"
        lines={[{ ys: spectrum, tone: "own" }]}
      />
    </>
  );
});

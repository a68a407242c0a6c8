import { Text } from "@mantine/core";
import type { ReactNode } from "react";

import type { Measures, Rating } from "../../api/types";
import { formatQuantity } from "../../format";
import { RatingBadge } from "../../shell/RatingBadge";

const fraction = ({ kept, total }: Measures["counts"]["epochs"]) => `${kept}/${total}`;

/** The most telling come first, since a narrow screen has no room for the last. */
export function QualityHeadlines({ measures }: { measures: Measures }) {
  const { channels, epochs, components } = measures.counts;
  const figures = new Map(measures.figures.map((one) => [one.name, one]));
  const conditions = Object.entries(measures.conditions);
  const [scarcest] = conditions.toSorted(([, a], [, b]) => a.kept / a.total - b.kept / b.total);
  const figure = (name: string, label: string) => {
    const one = figures.get(name);
    return (
      one && (
        <Headline label={label} meaning={one.meaning} rating={one.rating}>
          {formatQuantity(one.after, one.unit)}
        </Headline>
      )
    );
  };
  return (
    <>
      <Headline
        label="Quality now"
        meaning="The worst of OHA, THV, CHV and RBC, with your overrides"
      >
        <RatingBadge rating={measures.rating} />
      </Headline>
      <span role="group" aria-label="Amplitudes">
        {figure("oha", "OHA")}
        {figure("thv", "THV")}
        {figure("chv", "CHV")}
        <small title="Strong alpha is no artefact, so unlike Automagic’s these three leave it out.">
          7–14 Hz left out
        </small>
      </span>
      <Headline
        label="Channels"
        meaning="Channels kept. The share of the others is RBC."
        rating={figures.get("rbc")?.rating}
      >
        {fraction(channels)}
      </Headline>
      {figure("time_kept", "Time kept")}
      <Headline
        label={measures.erp ? "Trials" : "Epochs"}
        meaning={`Kept: ${conditions.map(([name, one]) => `${name} ${fraction(one)}`).join(", ")}`}
      >
        {fraction(epochs)}
      </Headline>
      {conditions.length > 1 && scarcest && scarcest[1].rating !== "good" && (
        <Headline
          label={
            <Text span inherit truncate maw={90}>
              “{scarcest[0]}”
            </Text>
          }
          meaning={`“${scarcest[0]}” keeps the smallest share of its trials.`}
          rating={scarcest[1].rating}
        >
          {fraction(scarcest[1])}
        </Headline>
      )}
      {figure("sme", "SME")}
      {components.total > 0 && (
        <Headline label="Components out" meaning="Rejected, of all components">
          {fraction({ ...components, kept: components.total - components.kept })}
        </Headline>
      )}
      {figure("alpha_kept", "Alpha kept")}
      {figure("variance_kept", "Variance kept")}
      {figure("interpolated", "Interpolated")}
      {figure("line_noise", "Line noise")}
    </>
  );
}

interface HeadlineProps {
  label: ReactNode;
  meaning: string;
  /** Shown unless it is good. */
  rating?: Rating | null;
  children: ReactNode;
}

function Headline({ label, meaning, rating, children }: HeadlineProps) {
  return (
    <span title={meaning}>
      {label}{" "}
      {rating && rating !== "good" ? (
        <RatingBadge rating={rating}>{children}</RatingBadge>
      ) : (
        <b>{children}</b>
      )}
    </span>
  );
}

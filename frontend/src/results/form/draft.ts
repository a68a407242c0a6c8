import type { Analysis, AnalysisKind, Rating } from "../../api/types";
import {
  bandOf,
  type Edges,
  millisecondsOf,
  numberOf,
  secondsOf,
  unlessEmpty,
  windowOf,
} from "../../numbers";

type Erp = Extract<Analysis, { kind: "erp" }>;
type Power = Extract<Analysis, { kind: "time_frequency" }>;
type Measure = Erp["measures"][number];

export interface MeasureDraft extends Omit<Measure, "window_s" | "width_s"> {
  windowMs: Edges;
  widthMs: string;
  bandHz: Edges;
}

/** An analysis of any kind as the form holds it, with numbers as they were typed. */
export interface Draft
  extends
    Pick<Erp, "name" | "tasks" | "sessions" | "conditions" | "differences" | "clusters">,
    Pick<Erp["include"], "outliers"> {
  kind: AnalysisKind;
  measures: MeasureDraft[];
  trialMs: Edges;
  baseline: "recipe" | "none" | "own";
  baselineMs: Edges;
  detrends: boolean;
  responseMs: Edges;
  order: string;
  lowpassHz: string;
  animationMs: Edges;
  stepMs: string;
  scale: Power["scale"];
  cycles: string;
  plottedHz: Edges;
  segmentS: string;
  bands: { name: string; bandHz: Edges }[];
  eventRelated: boolean;
  verdicts: Rating[];
  signedOnly: boolean;
  minCleanS: string;
  minTrials: string;
  zLimit: string;
}

export interface DraftProps {
  draft: Draft;
  onChange: (changes: Partial<Draft>) => void;
}

export const KINDS: Record<AnalysisKind, { label: string; gives: string }> = {
  erp: { label: "ERP", gives: "Amplitudes and latencies of waves" },
  time_frequency: { label: "Time-frequency", gives: "Power in a band around events" },
  rest: { label: "Rest", gives: "Band powers and the alpha peak" },
};

export const BLANK_MEASURE: MeasureDraft = {
  name: "",
  region: "",
  windowMs: ["", ""],
  method: "mean",
  polarity: "positive",
  widthMs: "40",
  peak_in: "trials",
  peak_conditions: [],
  bandHz: ["4", "8"],
};

/** For the fields that an analysis has no value for. */
const UNSET = {
  ...{ conditions: [], differences: [], clusters: [], measures: [], bands: [] },
  trialMs: ["", ""],
  animationMs: ["", ""],
  plottedHz: ["", ""],
  ...{ lowpassHz: "", stepMs: "", cycles: "", segmentS: "", minTrials: "", zLimit: "" },
  baseline: "recipe",
  baselineMs: ["-200", "0"],
  detrends: false,
  responseMs: ["", ""],
  order: "1",
  scale: "db",
  eventRelated: false,
  outliers: "exclude",
} satisfies Partial<Draft>;

function inMs([start, end]: readonly (number | null)[]): Edges {
  return [start == null ? "" : millisecondsOf(start), end == null ? "" : millisecondsOf(end)];
}

function inHz([low, high]: readonly number[]): Edges {
  return [String(low), String(high)];
}

function measureDraftOf(measure: Measure | Power["measures"][number]): MeasureDraft {
  return {
    ...measure,
    windowMs: inMs(measure.window_s),
    widthMs: millisecondsOf(measure.width_s),
    bandHz: "band_hz" in measure ? inHz(measure.band_hz) : BLANK_MEASURE.bandHz,
  };
}

export function draftOf(analysis: Analysis): Draft {
  const { kind, name, tasks, sessions, include } = analysis;
  const general: Draft = {
    ...UNSET,
    ...{ kind, name, tasks, sessions },
    verdicts: include.verdicts,
    signedOnly: include.signed_only,
    minCleanS: String(include.min_clean_s),
  };
  if (analysis.kind === "rest") {
    return {
      ...general,
      segmentS: String(analysis.segment_s),
      bands: analysis.bands.map((band) => ({ name: band.name, bandHz: inHz(band.band_hz) })),
      eventRelated: analysis.event_related,
    };
  }
  const { conditions, differences, clusters, baseline_s: baseline } = analysis;
  const aroundEvents: Draft = {
    ...general,
    ...{ conditions, differences, clusters },
    ...(typeof baseline === "string"
      ? { baseline }
      : { baseline: "own", baselineMs: inMs(baseline) }),
    measures: analysis.measures.map(measureDraftOf),
    trialMs: inMs([analysis.tmin_s, analysis.tmax_s]),
    animationMs: inMs(analysis.animation_s),
    stepMs: millisecondsOf(analysis.animation_step_s),
    minTrials: String(analysis.include.min_trials),
    outliers: analysis.include.outliers,
    zLimit: String(analysis.include.z_limit),
  };
  if (analysis.kind === "time_frequency") {
    const { scale, cycles, plotted_hz: plotted } = analysis;
    return { ...aroundEvents, scale, cycles: String(cycles), plottedHz: inHz(plotted) };
  }
  const { detrend, display_lowpass_hz: lowpass } = analysis;
  return {
    ...aroundEvents,
    ...(detrend && {
      detrends: true,
      responseMs: inMs(detrend.response_s),
      order: String(detrend.order),
    }),
    lowpassHz: String(lowpass ?? ""),
  };
}

/** A field that the form hides for this method goes back to its default. */
function measureOf(measure: MeasureDraft): Measure {
  const { name, region, method } = measure;
  const peak = method === "grand_peak" ? measure : BLANK_MEASURE;
  return {
    ...{ name, region, method },
    window_s: windowOf(measure.windowMs),
    polarity: (method === "mean" ? BLANK_MEASURE : measure).polarity,
    width_s: secondsOf(peak.widthMs),
    peak_in: peak.peak_in,
    peak_conditions: peak.peak_conditions,
  };
}

export function analysisOf(draft: Draft): Analysis {
  const { kind, name, tasks, sessions, conditions, differences, clusters } = draft;
  const rules = {
    verdicts: draft.verdicts,
    signed_only: draft.signedOnly,
    min_clean_s: numberOf(draft.minCleanS),
    by_hand: [],
  };
  if (kind === "rest") {
    return {
      ...{ kind, name, tasks, sessions },
      segment_s: numberOf(draft.segmentS),
      bands: draft.bands.map((band) => ({ name: band.name, band_hz: bandOf(band.bandHz) })),
      event_related: draft.eventRelated,
      include: rules,
    };
  }
  const aroundEvents = {
    ...{ name, tasks, sessions, conditions, differences, clusters },
    animation_s: windowOf(draft.animationMs),
    animation_step_s: secondsOf(draft.stepMs),
    include: {
      ...rules,
      min_trials: numberOf(draft.minTrials),
      outliers: draft.outliers,
      z_limit: numberOf(draft.zLimit),
    },
  };
  const [start, end] = draft.trialMs;
  if (kind === "time_frequency") {
    return {
      ...aroundEvents,
      kind,
      measures: draft.measures.map((one) => ({ ...measureOf(one), band_hz: bandOf(one.bandHz) })),
      tmin_s: secondsOf(start),
      tmax_s: secondsOf(end),
      baseline_s: windowOf(draft.baselineMs),
      scale: draft.scale,
      cycles: numberOf(draft.cycles),
      plotted_hz: bandOf(draft.plottedHz),
    };
  }
  return {
    ...aroundEvents,
    kind,
    measures: draft.measures.map(measureOf),
    tmin_s: unlessEmpty(start, secondsOf),
    tmax_s: unlessEmpty(end, secondsOf),
    baseline_s: draft.baseline === "own" ? windowOf(draft.baselineMs) : draft.baseline,
    detrend: draft.detrends
      ? { response_s: windowOf(draft.responseMs), order: numberOf(draft.order) }
      : null,
    display_lowpass_hz: unlessEmpty(draft.lowpassHz, numberOf),
  };
}

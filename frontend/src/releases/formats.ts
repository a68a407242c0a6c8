import type { Release } from "../api/types";

export type Contents = Release["contents"];
export type DataFormat = Contents["formats"][number];

export const FORMATS: Record<DataFormat["format"], string> = {
  fif: "FIF",
  eeglab: "EEGLAB",
  brainvision: "BrainVision",
};

export const FORMS: DataFormat["form"][] = ["epochs", "continuous"];

export function inWords({ formats, bids, ica }: Contents): string {
  const named = formats.map(({ format, form }) => `${FORMATS[format]} (${form})`);
  return [...named, bids && "BIDS", ica && "with the ICA"].filter(Boolean).join(" · ");
}

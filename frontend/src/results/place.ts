import { useSearchParams } from "react-router";

export interface Place {
  /** An analysis's stem. */
  analysis?: string;
  /** Of that analysis, or else of the whole study. */
  part?: string;
}

/** It is kept in the address, so that it can be passed on, and going back finds it again. */
export function usePlace(): [Place, (place: Place) => void] {
  const [address, setAddress] = useSearchParams();
  const place = {
    analysis: address.get("analysis") ?? undefined,
    part: address.get("part") ?? undefined,
  };
  const go = (next: Place) =>
    setAddress(
      Object.entries(next).filter((entry): entry is [string, string] => Boolean(entry[1])),
      { replace: true },
    );
  return [place, go];
}

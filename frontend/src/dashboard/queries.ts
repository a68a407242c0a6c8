import { useQuery } from "@tanstack/react-query";
import { useSearchParams } from "react-router";

import { api, body } from "../api/client";
import type { components } from "../api/schema.gen";

export type Dashboard = components["schemas"]["Dashboard"];
export type Charts = NonNullable<Dashboard["charts"]>;

const BUSY_MS = 2500;
const IDLE_MS = 30_000;

export interface Choice {
  task?: string;
  site?: string;
  indicator?: string;
  axis?: Charts["axis"];
}

export type Choose = (changes: Choice) => void;

/** It is kept in the address, so that going back from a recording finds the same charts. */
export function useChoice(): [Choice, Choose] {
  const [address, setAddress] = useSearchParams();
  const choice: Choice = {
    task: address.get("task") ?? undefined,
    site: address.get("site") ?? undefined,
    indicator: address.get("indicator") ?? undefined,
    axis: address.get("axis") === "order" ? "order" : undefined,
  };
  const choose: Choose = (changes) => {
    const chosen = Object.entries({ ...choice, ...changes }).filter(([, value]) => value);
    setAddress(chosen, { replace: true, preventScrollReset: true });
  };
  return [choice, choose];
}

export function useDashboard(studyId: string, choice: Choice) {
  const params = { path: { study_id: studyId }, query: choice };
  return useQuery({
    queryKey: ["dashboard", studyId, choice],
    queryFn: ({ signal }) =>
      body(api.GET("/api/v1/studies/{study_id}/dashboard", { params, signal })),
    placeholderData: (last, query) => (query?.queryKey[1] === studyId ? last : undefined),
    refetchInterval: ({ state: { data } }) => (data && isSettled(data) ? IDLE_MS : BUSY_MS),
  });
}

function isSettled({ charts, study: { counts }, n_to_come }: Dashboard): boolean {
  return charts !== null && counts.queued + counts.running + n_to_come === 0;
}

import { useTimeout } from "@mantine/hooks";
import {
  keepPreviousData,
  type QueryFunctionContext,
  queryOptions,
  useQuery,
} from "@tanstack/react-query";
import { useState } from "react";

import { api, body } from "../../api/client";
import type { Item } from "../items";
import { figuresQuery, reviewed } from "../queries";

export type TimeItem = Item & { kind: Exclude<Item["kind"], "channel" | "component"> };

/** Longer than a held key takes to repeat. It also lets the traces' request go first. */
const LINGER_MS = 70;

/** Only an override makes a closeup stale. */
const HELD = { staleTime: Infinity, gcTime: 120_000 };

const keyFor = (runId: string, ...rest: unknown[]) => [...reviewed(runId), "closeup", rest];

function request<Query>(runId: string, query: Query, signal: AbortSignal) {
  return { params: { path: { run_id: runId }, query }, signal };
}

/** After an override the figures get the server's cores first. A new item's closeup does not wait. */
function afterFigures<Data>(runId: string, load: (signal: AbortSignal) => Promise<Data>) {
  return async ({ client, queryKey, signal }: QueryFunctionContext) => {
    const underWay = { queryKey: figuresQuery(runId).queryKey, fetchStatus: "fetching" } as const;
    if (client.getQueryData(queryKey))
      await client.refetchQueries(underWay, { cancelRefetch: false });
    return load(signal);
  };
}

export function channelCloseup(runId: string, channel: string, moment?: number) {
  return queryOptions({
    ...HELD,
    queryKey: keyFor(runId, "channel", channel, moment),
    queryFn: afterFigures(runId, (signal) =>
      body(
        api.GET(
          "/api/v1/runs/{run_id}/closeups/channel",
          request(runId, { channel, moment }, signal),
        ),
      ),
    ),
    // An item's plots are mounted afresh, so the previous data are of this item at another moment.
    placeholderData: keepPreviousData,
  });
}

export function timeCloseup(runId: string, { kind, target }: TimeItem) {
  return queryOptions({
    ...HELD,
    queryKey: keyFor(runId, kind, target),
    queryFn: afterFigures(runId, (signal) =>
      body(
        api.GET("/api/v1/runs/{run_id}/closeups/time", request(runId, { kind, target }, signal)),
      ),
    ),
  });
}

export function componentCloseup(runId: string, component: string, moment?: number) {
  return queryOptions({
    ...HELD,
    queryKey: keyFor(runId, "component", component, moment),
    queryFn: afterFigures(runId, (signal) =>
      body(
        api.GET(
          "/api/v1/runs/{run_id}/closeups/component",
          request(runId, { component, moment }, signal),
        ),
      ),
    ),
    placeholderData: keepPreviousData,
  });
}

export function removal(runId: string, component: string) {
  return queryOptions({
    ...HELD,
    queryKey: keyFor(runId, "removal", component),
    queryFn: afterFigures(runId, (signal) =>
      body(
        api.GET("/api/v1/runs/{run_id}/closeups/removal", request(runId, { component }, signal)),
      ),
    ),
  });
}

export function labels(runId: string, component: string) {
  return queryOptions({
    staleTime: Infinity,
    queryKey: ["run", runId, "labels", component],
    queryFn: ({ signal }) =>
      body(api.GET("/api/v1/runs/{run_id}/closeups/labels", request(runId, { component }, signal))),
  });
}

export function useRecordingCloseup(runId: string) {
  return useQuery({
    ...HELD,
    queryKey: keyFor(runId, "recording"),
    queryFn: afterFigures(runId, (signal) =>
      body(api.GET("/api/v1/runs/{run_id}/closeups/recording", request(runId, undefined, signal))),
    ),
  });
}

export function siteFigures(runId: string) {
  return queryOptions({
    queryKey: ["run", runId, "site-figures"],
    queryFn: ({ signal }) =>
      body(api.GET("/api/v1/runs/{run_id}/site-figures", request(runId, undefined, signal))),
  });
}

/** False for a moment after mounting, so that nothing is asked for an item that is only passed. */
export function useHasLingered(): boolean {
  const [has, setHas] = useState(false);
  useTimeout(() => setHas(true), LINGER_MS, { autoInvoke: true });
  return has;
}

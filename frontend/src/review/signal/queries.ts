// Fetching the traces in view.

import { keepPreviousData, noop, queryOptions, useQuery } from "@tanstack/react-query";
import { useEffect, useMemo, useRef, useState } from "react";

import { api, body } from "../../api/client";
import { queryClient } from "../../api/queryClient";
import type { Traces } from "../../api/types";
import type { Layout } from "../layout";
import { reviewed } from "../queries";
import { confine, rowsInView, stopOf, type Viewport } from "../viewport";
import { decodeFloats } from "./samples";

const FRESH_MS = 30_000;
/** The plot takes about half of the screen, and each of its pixels needs two points. */
const POINTS_PER_PIXEL = 1.1;
const MOST_POINTS = 4000;

/** What is drawn beside the rows in view, and how. */
interface Extras {
  level: boolean;
  /** The component in the lane. */
  component?: string;
  /** The component whose verdict is flipped. */
  preview?: string;
}

function requestOf(layout: Layout, view: Viewport, { level, component, preview }: Extras) {
  const rows = rowsInView(view, layout).filter((name) => layout.hasTrace(name));
  const lane = component === undefined ? [] : [component];
  const points = 100 * Math.ceil((POINTS_PER_PIXEL * innerWidth * devicePixelRatio) / 100);
  return {
    start: view.startS,
    stop: stopOf(view, layout),
    points: Math.min(points, MOST_POINTS),
    level,
    channel: layout.rowKind === "channel" ? rows : [],
    component: layout.rowKind === "channel" ? lane : rows,
    preview,
  };
}

export type Request = ReturnType<typeof requestOf>;

export function signalOf(traces: Traces, query: Request) {
  const { start, step, points, channels, components } = traces;
  const byName = (names: string[], base64: string) => {
    const all = decodeFloats(base64);
    return new Map(names.map((name, at) => [name, all.subarray(at * points, (at + 1) * points)]));
  };
  return {
    start,
    step,
    before: byName(channels, traces.before),
    after: byName(channels, traces.after),
    preview: byName(traces.preview ? channels : [], traces.preview ?? ""),
    /** The component that `preview` is about. */
    previewed: query.preview,
    courses: byName(components, traces.courses),
    /** Equal for two signals that look the same. */
    content: [JSON.stringify(query), traces.before, traces.after, traces.preview, traces.courses],
  };
}

export type Signal = ReturnType<typeof signalOf>;

const allTraces = (runId: string) => [...reviewed(runId), "traces"];

function signalQuery(runId: string, request: Request, keepMs: number) {
  const params = { path: { run_id: runId }, query: request };
  return queryOptions({
    queryKey: [...allTraces(runId), request],
    queryFn: async ({ signal }) =>
      signalOf(await body(api.GET("/api/v1/runs/{run_id}/traces", { params, signal })), request),
    staleTime: FRESH_MS,
    gcTime: keepMs,
  });
}

/** Load the window with which a recording will open. */
export async function prefetchTraces(runId: string, layout: Layout, view: Viewport) {
  const request = requestOf(layout, view, { level: layout.outline.drifts });
  await queryClient.query(signalQuery(runId, request, 10 * FRESH_MS)).catch(noop);
}

/** The last window stays until the next has come, so `signal` may lie beside the view. */
export function useSignal(runId: string, layout: Layout, view: Viewport, extras: Extras) {
  const { level, component, preview } = extras;
  const request = useMemo(
    () => requestOf(layout, view, { level, component, preview }),
    [layout, view, level, component, preview],
  );
  const wanted = useMemo(
    // A held key leaves a window behind thirty times a second, so they are not kept for long.
    () => signalQuery(runId, request, 5000),
    [runId, request],
  );
  const [asked, ask] = useState(wanted);
  const query = useQuery({
    ...asked,
    placeholderData: keepPreviousData,
    refetchOnMount: "always",
    refetchOnWindowFocus: "always",
  });
  // One request at a time, so that the windows passed meanwhile cost the server nothing.
  if (asked !== wanted && !query.isFetching) ask(wanted);

  // What makes this window out of date does the same to the others, which must never be shown.
  const isRenewing = query.isRefetching && !query.isPlaceholderData;
  useEffect(() => {
    if (isRenewing) queryClient.removeQueries({ queryKey: allTraces(runId), type: "inactive" });
  }, [isRenewing, runId]);

  // People repeat a move, so the window that is as far on again is loaded ahead.
  const isSettled = query.isSuccess && !query.isFetching;
  const last = useRef(view);
  useEffect(() => {
    if (!isSettled) return;
    const [seconds, rows] = [
      view.startS - last.current.startS,
      view.firstRow - last.current.firstRow,
    ];
    const isStep =
      view.windowS === last.current.windowS && Math.abs(seconds) <= 1.001 * view.windowS;
    last.current = view;
    if (!isStep || (seconds === 0) === (rows === 0)) return;
    const next = { ...view, startS: view.startS + seconds, firstRow: view.firstRow + rows };
    const ahead = requestOf(layout, confine(next, layout), { level, component, preview });
    void queryClient.query(signalQuery(runId, ahead, FRESH_MS)).catch(noop);
  }, [isSettled, runId, layout, view, level, component, preview]);

  return { query, request };
}

import { useEffect } from "react";

import { queryClient } from "../api/queryClient";
import type { Recording } from "../api/types";
import { firstView } from "./firstView";
import { Layout } from "./layout";
import { checklistQuery } from "./lists/checklist";
import {
  componentMapsQuery,
  decisionsQuery,
  figuresQuery,
  measuresQuery,
  outlineQuery,
  recordingQuery,
  runsQuery,
} from "./queries";
import { prefetchTraces } from "./signal/queries";
import { standingQuery } from "./standing";

/** How often to look whether the open recording, which comes first, has finished loading. */
const LOOK_MS = 600;

async function load(recordingId: string, runId: string): Promise<void> {
  await queryClient.query(recordingQuery(recordingId));
  await queryClient.query(runsQuery(recordingId));
  await queryClient.query(standingQuery(runId));
  await queryClient.query(decisionsQuery(runId));
  await queryClient.query(checklistQuery(runId));
  const layout = new Layout(await queryClient.query(outlineQuery(runId)));
  await prefetchTraces(runId, layout, firstView(layout));
  await queryClient.query(componentMapsQuery(runId));
  await queryClient.query(measuresQuery(runId));
  await queryClient.query(figuresQuery(runId));
}

/** Load a recording before it is opened, one request at a time. */
export function usePrefetch(recording: Recording | undefined): void {
  const { id, run_id: runId } = recording ?? {};
  useEffect(() => {
    if (!id || !runId) return;
    const timer = setInterval(() => {
      if (queryClient.isFetching() > 0) return;
      clearInterval(timer);
      // Whatever fails is asked for again, and reported, when the recording is opened.
      load(id, runId).catch(() => undefined);
    }, LOOK_MS);
    return () => clearInterval(timer);
  }, [id, runId]);
}

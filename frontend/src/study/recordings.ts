import { useDocumentVisibility } from "@mantine/hooks";
import { useMutation, useQuery } from "@tanstack/react-query";
import { useEffect, useState } from "react";

import { api, body, hasStatus } from "../api/client";
import { queryClient } from "../api/queryClient";
import type { Recording } from "../api/types";
import { refreshStudy } from "../studies/queries";

const RECONNECT_MS = 2000;
const STILL_THERE_MS = 5000;
const KEEP_MS = 60 * 60 * 1000;
const PAGE_SIZE = 100;
/** Workers report many times a second, and the queue is sorted again for each report. */
const GATHER_MS = 250;

/** A study's recordings in the order of their making, as they were at the cursor. */
interface Copy {
  recordings: Recording[];
  cursor: string;
}

const keyOf = (studyId: string) => ["recordings", studyId];

/** Only the first fetch reads them all. A later one asks for what has changed since. */
async function updateCopy(studyId: string, signal: AbortSignal): Promise<Copy> {
  const earlier = queryClient.getQueryData<Copy>(keyOf(studyId));
  const byId = new Map(earlier?.recordings.map((one) => [one.id, one]));
  let cursor = earlier?.cursor;
  for (;;) {
    const params = { path: { study_id: studyId }, query: { cursor, limit: PAGE_SIZE } };
    const updates = await body(api.GET("/api/v1/studies/{study_id}/updates", { params, signal }));
    if (updates.from_start) byId.clear();
    for (const one of updates.recordings) byId.set(one.id, one);
    for (const id of updates.withdrawn) {
      byId.delete(id);
      queryClient.removeQueries({ queryKey: ["recording", id] });
    }
    cursor = updates.cursor;
    if (!updates.more) {
      return { recordings: [...byId.values()].sort((a, b) => (a.id < b.id ? -1 : 1)), cursor };
    }
  }
}

const recordingsOf = (copy: Copy) => copy.recordings;

/** Retired ones too. */
export function useRecordings(studyId: string) {
  return useQuery({
    queryKey: keyOf(studyId),
    queryFn: ({ signal }) => updateCopy(studyId, signal),
    select: recordingsOf,
    staleTime: 10_000,
    gcTime: KEEP_MS,
  });
}

export function useRecordingAction(recording: Recording, action: "retry" | "retire" | "restore") {
  const params = { path: { recording_id: recording.id } };
  return useMutation({
    mutationFn: () => body(api.POST(`/api/v1/recordings/{recording_id}/${action}`, { params })),
    onSuccess: () => refreshStudy(recording.study_id),
  });
}

/** For a page on one recording, which holds no stream open. It empties if the recording goes. */
export function useWatchForWithdrawal(recordingId: string): void {
  const params = { path: { recording_id: recordingId } };
  const { data: isGone } = useQuery({
    queryKey: ["gone", recordingId],
    queryFn: () =>
      body(api.GET("/api/v1/recordings/{recording_id}", { params })).then(
        () => false,
        (error: unknown) => hasStatus(error, 404),
      ),
    initialData: false,
    staleTime: STILL_THERE_MS,
    refetchInterval: ({ state }) => !state.data && STILL_THERE_MS,
  });
  useEffect(() => {
    if (isGone)
      void queryClient.resetQueries({ queryKey: ["recording", recordingId], exact: true });
  }, [isGone, recordingId]);
}

/** The studies whose copy is about to be updated. */
const due = new Set<string>();

/** A fetch that is under way may predate the news, so it is left to finish, and another follows. */
function catchUp(studyId: string, waitMs = 0): void {
  if (due.has(studyId)) return;
  due.add(studyId);
  setTimeout(() => {
    due.delete(studyId);
    const queryKey = keyOf(studyId);
    if (queryClient.isFetching({ queryKey })) catchUp(studyId, GATHER_MS);
    else void queryClient.invalidateQueries({ queryKey });
  }, waitMs);
}

/** Keep `useRecordings` up to date from the study's events. False while the connection is lost. */
export function useLiveRecordings(studyId: string): boolean {
  const [connected, setConnected] = useState(true);
  // A browser allows six connections to a host, so hidden tabs must not each hold one.
  const visible = useDocumentVisibility() === "visible";

  useEffect(() => {
    if (!visible) return;
    let source: EventSource;
    let timer: number | undefined;
    const connect = () => {
      source = new EventSource(`/api/v1/studies/${studyId}/events`);
      source.onmessage = () => catchUp(studyId, GATHER_MS);
      source.addEventListener("withdrawal", () => catchUp(studyId));
      source.onopen = () => {
        setConnected(true);
        catchUp(studyId);
      };
      source.onerror = () => {
        setConnected(false);
        // EventSource reconnects by itself, except after an error status, which it does not
        // disclose. An ordinary request finds out whether the cookie has expired.
        if (source.readyState !== EventSource.CLOSED) return;
        catchUp(studyId);
        timer = window.setTimeout(connect, RECONNECT_MS);
      };
    };
    connect();
    return () => {
      source.close();
      clearTimeout(timer);
    };
  }, [studyId, visible]);

  return connected;
}

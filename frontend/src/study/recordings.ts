import { useDocumentVisibility } from "@mantine/hooks";
import { useMutation, useQuery } from "@tanstack/react-query";
import { useEffect, useState } from "react";

import { allPages, api, body, hasStatus } from "../api/client";
import { queryClient } from "../api/queryClient";
import type { Recording } from "../api/types";
import { refreshStudy } from "../studies/queries";

const RECONNECT_MS = 2000;
const STILL_THERE_MS = 5000;

/** For each fetch of a list under way, the changes heard meanwhile: its answer may predate them. */
const heardDuringFetch = new Set<Recording[]>();

function merge(recordings: Recording[], changes: Recording[]): Recording[] {
  return [...new Map([...recordings, ...changes].map((one) => [one.id, one])).values()];
}

async function fetchRecordings(studyId: string, signal: AbortSignal): Promise<Recording[]> {
  const heard: Recording[] = [];
  heardDuringFetch.add(heard);
  try {
    const list = (retired: boolean) =>
      allPages((cursor) => {
        const params = { path: { study_id: studyId }, query: { cursor, limit: 500, retired } };
        return body(api.GET("/api/v1/studies/{study_id}/recordings", { params, signal }));
      });
    const listed = (await Promise.all([list(false), list(true)])).flat();
    return merge(
      listed,
      heard.filter((one) => one.study_id === studyId),
    );
  } finally {
    heardDuringFetch.delete(heard);
  }
}

/** Retired ones too. */
export function useRecordings(studyId: string) {
  return useQuery({
    queryKey: ["recordings", studyId],
    queryFn: ({ signal }) => fetchRecordings(studyId, signal),
    staleTime: 10_000,
  });
}

export function useRecordingAction(recording: Recording, action: "retry" | "retire" | "restore") {
  const params = { path: { recording_id: recording.id } };
  return useMutation({
    mutationFn: () => body(api.POST(`/api/v1/recordings/{recording_id}/${action}`, { params })),
    onSuccess: () => refreshStudy(recording.study_id),
  });
}

function hear(recording: Recording): void {
  for (const heard of heardDuringFetch) heard.push(recording);
  queryClient.setQueryData<Recording[]>(
    ["recordings", recording.study_id],
    (recordings) => recordings && merge(recordings, [recording]),
  );
}

function drop(studyId: string, ids: string[]): void {
  const queryKey = ["recordings", studyId];
  const without = (recordings?: Recording[]) => recordings?.filter(({ id }) => !ids.includes(id));
  queryClient.setQueryData(queryKey, without);
  for (const id of ids) queryClient.removeQueries({ queryKey: ["recording", id] });
  // An answer that is on its way may still have them.
  if (queryClient.isFetching({ queryKey })) void catchUp(studyId);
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

async function catchUp(studyId: string): Promise<void> {
  const queryKey = ["recordings", studyId];
  await queryClient.cancelQueries({ queryKey }, { revert: false, silent: true });
  await queryClient.invalidateQueries({ queryKey });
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
      source.onmessage = (event: MessageEvent<string>) => hear(JSON.parse(event.data) as Recording);
      source.addEventListener("withdrawal", (event: MessageEvent<string>) =>
        drop(studyId, JSON.parse(event.data) as string[]),
      );
      source.onopen = () => {
        setConnected(true);
        void catchUp(studyId);
      };
      source.onerror = () => {
        setConnected(false);
        // EventSource reconnects by itself, except after an error status, which it does not
        // disclose. An ordinary request finds out whether the cookie has expired.
        if (source.readyState !== EventSource.CLOSED) return;
        void catchUp(studyId);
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

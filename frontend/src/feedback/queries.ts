import { useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import type { Recording } from "../api/types";
import { isUnderWay } from "../jobs/status";

/** It follows the recording, which the study's events keep up to date. */
export function useFeedback(recording: Recording) {
  const { id, study_id: studyId, status, run_id: runId, deviations } = recording;
  const params = { path: { recording_id: id } };
  return useQuery({
    queryKey: ["feedback", studyId, id, status, runId, deviations],
    enabled: !isUnderWay(recording),
    queryFn: () => body(api.GET("/api/v1/recordings/{recording_id}/feedback", { params })),
  });
}

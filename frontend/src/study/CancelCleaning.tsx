import { api, body } from "../api/client";
import type { Recording } from "../api/types";
import { SteerButton } from "../jobs/SteerButton";
import { useMay } from "../people/roles";
import { refreshStudy } from "../studies/queries";

interface Props {
  recording: Recording;
  size?: "compact-xs" | "xs";
}

/** For a recording that is queued or being cleaned. */
export function CancelCleaning({ recording, size = "compact-xs" }: Props) {
  const { id, code, study_id: studyId } = recording;
  const params = { path: { recording_id: id } };
  if (!useMay(studyId, "upload")) return null;
  return (
    <SteerButton
      action="cancel"
      what={`the cleaning of ${code}`}
      size={size}
      act={() => body(api.POST("/api/v1/recordings/{recording_id}/cancel", { params }))}
      refresh={() => refreshStudy(studyId)}
    />
  );
}

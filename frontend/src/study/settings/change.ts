import { useMutation } from "@tanstack/react-query";

import { api, body } from "../../api/client";
import { queryClient } from "../../api/queryClient";
import type { StudyChanges } from "../../api/types";
import { refreshStudy } from "../../studies/queries";

export function useStudyChange(studyId: string, changes: StudyChanges, onSaved: () => void) {
  const params = { path: { study_id: studyId } };
  return useMutation({
    mutationFn: () => body(api.PATCH("/api/v1/studies/{study_id}", { params, body: changes })),
    onSuccess: async () => {
      // What is loaded of the runs holds ratings by the earlier cut-offs.
      if ("cutoffs" in changes) queryClient.removeQueries({ queryKey: ["run"] });
      await refreshStudy(studyId);
      onSaved();
    },
  });
}

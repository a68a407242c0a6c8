import { useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";

export function useMembers(studyId: string) {
  const params = { path: { study_id: studyId } };
  return useQuery({
    queryKey: ["members", studyId],
    queryFn: async () =>
      (await body(api.GET("/api/v1/studies/{study_id}/members", { params }))).items,
  });
}

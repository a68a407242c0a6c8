import { useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import type { Site } from "../api/types";

export function nameOfSite(name: Site["name"]): string {
  return name ?? "Files with no site";
}

export function useSites(studyId: string) {
  const params = { path: { study_id: studyId } };
  return useQuery({
    queryKey: ["sites", studyId],
    queryFn: async () =>
      (await body(api.GET("/api/v1/studies/{study_id}/sites", { params }))).items,
  });
}

export function useCaps() {
  return useQuery({
    queryKey: ["caps"],
    staleTime: Infinity,
    queryFn: async () => (await body(api.GET("/api/v1/caps"))).items,
  });
}

import { useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";

export function useRecipes() {
  return useQuery({
    queryKey: ["recipes"],
    staleTime: Infinity,
    queryFn: async () => (await body(api.GET("/api/v1/recipes"))).items,
  });
}

export function useTasks(studyId: string) {
  const params = { path: { study_id: studyId } };
  return useQuery({
    queryKey: ["tasks", studyId],
    queryFn: async () =>
      (await body(api.GET("/api/v1/studies/{study_id}/tasks", { params }))).items,
  });
}

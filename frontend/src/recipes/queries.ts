import { useQuery } from "@tanstack/react-query";

import { api, body } from "../api/client";
import { isUnderWay } from "../jobs/status";

const POLL_MS = 1000;

export function recipeParams(studyId: string, name: string) {
  return { path: { study_id: studyId, name } };
}

/** The study's own, then the built-in ones. Without a study, only those. */
export function useRecipes(studyId?: string) {
  return useQuery({
    queryKey: ["recipes", studyId],
    queryFn: async () => {
      const listed = studyId
        ? api.GET("/api/v1/studies/{study_id}/recipes", { params: { path: { study_id: studyId } } })
        : api.GET("/api/v1/recipes");
      return (await body(listed)).items;
    },
  });
}

export function useRecipe(studyId: string, name: string | null | undefined) {
  const params = recipeParams(studyId, name ?? "");
  return useQuery({
    queryKey: ["recipe", studyId, name],
    enabled: Boolean(name),
    // An editor must never start from a version that has since been replaced.
    gcTime: 0,
    queryFn: () => body(api.GET("/api/v1/studies/{study_id}/recipes/{name}", { params })),
  });
}

export function useCatalogue() {
  return useQuery({
    queryKey: ["catalogue"],
    staleTime: Infinity,
    queryFn: () => body(api.GET("/api/v1/steps")),
  });
}

export function useTries(studyId: string, name: string) {
  const params = recipeParams(studyId, name);
  return useQuery({
    queryKey: ["tries", studyId, name],
    refetchInterval: ({ state }) => (state.data?.some(isUnderWay) ? POLL_MS : false),
    queryFn: async () =>
      (await body(api.GET("/api/v1/studies/{study_id}/recipes/{name}/tries", { params }))).items,
  });
}

import { useDebouncedValue } from "@mantine/hooks";
import { keepPreviousData, useMutation, useQuery } from "@tanstack/react-query";
import { useState } from "react";

import { api, body } from "../../api/client";
import type { RecipeForm } from "../../api/types";
import { type Draft, draftOf, formOf, stepIds } from "./draft";

const PAUSE_MS = 250;

export type View = "form" | "toml";

/** One recipe in two forms. The server turns either into the other. */
export interface Versions {
  view: View;
  draft?: Draft;
  text: string;
  /** Which of the two holds the latest changes. A text stays as written until the form changes. */
  newest: View;
  /** What the text extended, which it no longer says once it is written anew. */
  parent?: string;
}

function check(studyId: string, recipe: RecipeForm | string, signal?: AbortSignal) {
  const params = { path: { study_id: studyId } };
  return body(
    api.POST("/api/v1/studies/{study_id}/recipe-checks", { params, body: { recipe }, signal }),
  );
}

function newestOf({ draft, text, newest }: Versions): RecipeForm | string {
  return draft && newest === "form" ? formOf(draft) : text;
}

export function useEditor(studyId: string, start: Versions) {
  const [versions, setVersions] = useState(start);
  const [lastSound, setLastSound] = useState<Versions>();
  const [isChanged, setChanged] = useState(false);
  const [paused] = useDebouncedValue(versions, PAUSE_MS);

  const checking = useQuery({
    queryKey: ["recipe-check", { studyId }, paused],
    gcTime: 0,
    placeholderData: keepPreviousData,
    queryFn: async ({ signal }) => {
      const result = await check(studyId, newestOf(paused), signal);
      if (result.content) setLastSound(paused);
      // Faults and sentences come by index, and steps may have moved by the time they show.
      return { ...result, ids: paused.draft ? stepIds(paused.draft) : [] };
    },
  });

  /** The recipe as it stands now, in both forms. It throws if there is a fault. */
  const settle = async (purpose: string) => {
    const { content, toml } = await check(studyId, newestOf(versions));
    if (!content || toml == null)
      throw new Error(`Correct what is marked in red before ${purpose}.`);
    return { content, toml };
  };

  const switching = useMutation({
    mutationFn: async (view: View) => {
      const { content, toml } = await settle("changing the view, so that nothing is lost");
      const parent = content.extends ?? versions.parent;
      const switched: Versions = {
        view,
        draft: draftOf(content),
        text: toml,
        newest: "toml",
        parent,
      };
      // What was typed meanwhile counts for more than the change of view.
      setVersions((now) => (now === versions ? switched : now));
    },
  });

  const edit = (changes: Partial<Versions>) => {
    setVersions((now) => ({ ...now, ...changes }));
    setChanged(true);
    switching.reset();
  };

  return {
    ...versions,
    isChanged,
    parent: versions.parent ?? checking.data?.content?.extends ?? undefined,
    checked: checking.data,
    isChecking: paused !== versions || checking.isFetching,
    error: switching.error ?? checking.error,
    settle,
    show: switching.mutate,
    setDraft: (draft: Draft) => edit({ draft, newest: "form" }),
    setText: (text: string) => edit({ text, newest: "toml", parent: undefined }),
    revert: lastSound && (() => edit({ parent: undefined, ...lastSound })),
  };
}

export type Checked = ReturnType<typeof useEditor>["checked"];

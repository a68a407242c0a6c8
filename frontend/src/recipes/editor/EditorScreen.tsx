import { useParams, useSearchParams } from "react-router";

import type { Recipe, RecipeDetails } from "../../api/types";
import { Awaiting, Notice } from "../../shell/Notice";
import { Page } from "../../shell/Page";
import { useStudy } from "../../studies/queries";
import { useCatalogue, useRecipe, useRecipes } from "../queries";
import { draftOf } from "./draft";
import { Editor } from "./Editor";
import type { Versions } from "./useEditor";

const EXAMPLE = `# Paste a recipe here, load one from a file, or say how yours differs from another.
extends = "auto"

[epochs]
length_s = 4
`;

function freeName(name: string, recipes: Recipe[]): string {
  const stem = name.replace(/-\d+$/, "").slice(0, 55);
  const taken = new Set(recipes.map((recipe) => recipe.name.toLowerCase()));
  let number = 2;
  while (taken.has(`${stem}-${number}`.toLowerCase())) number += 1;
  return `${stem}-${number}`;
}

function startOf(source?: RecipeDetails): Versions {
  if (!source) return { view: "toml", text: EXAMPLE, newest: "toml" };
  const draft = draftOf(source.content);
  if (!source.built_in) return { view: "form", draft, text: source.toml, newest: "toml" };
  // A report shows the title, and must not pass a changed method off as the published one.
  const copy = { ...draft, title: `Adapted from ${source.title}` };
  return { view: "form", draft: copy, text: "", newest: "form" };
}

export function EditorScreen() {
  const { studyId = "" } = useParams();
  const [query] = useSearchParams();
  const saved = query.get("name");
  const sourceName = saved ?? query.get("from");
  const study = useStudy(studyId).data;
  const recipes = useRecipes(studyId);
  const catalogue = useCatalogue();
  const source = useRecipe(studyId, sourceName);

  const missing = [recipes, catalogue, ...(sourceName ? [source] : [])].find((one) => !one.data);
  const originName = saved ? source.data?.origin : sourceName;
  if (study && study.role !== "coordinator") {
    return (
      <Page title="Edit a recipe" study={study}>
        <Notice title="Only a coordinator can edit recipes" />
      </Page>
    );
  }
  return (
    <Page title="Edit a recipe" study={study}>
      {missing && <Awaiting query={missing} what="the recipe" />}
      {!missing && recipes.data && catalogue.data && (
        <Editor
          key={query.toString()}
          studyId={studyId}
          catalogue={catalogue.data}
          start={startOf(source.data)}
          startName={saved ?? (sourceName ? freeName(sourceName, recipes.data) : "")}
          replaces={source.data?.editable ? saved : null}
          originName={recipes.data.find(({ name }) => name === originName)?.name}
          cameFrom={sourceName}
        />
      )}
    </Page>
  );
}

import { Badge, Button, Group, NavLink, Paper, Text, Title } from "@mantine/core";
import { FileCode } from "lucide-react";
import { Link, useParams, useSearchParams } from "react-router";

import type { Recipe, Task } from "../api/types";
import { useMay } from "../people/roles";
import { Awaiting, Notice } from "../shell/Notice";
import { Page } from "../shell/Page";
import { useStudy } from "../studies/queries";
import { useTasks } from "../tasks/queries";
import { editorLink, recipeLink } from "./links";
import { useRecipes } from "./queries";
import classes from "./recipes.module.css";
import { RecipeView } from "./RecipeView";

export function RecipesScreen() {
  const { studyId = "" } = useParams();
  const [query] = useSearchParams();
  const study = useStudy(studyId).data;
  const coordinates = useMay(studyId, "coordinate");
  const recipes = useRecipes(studyId);
  const tasks = useTasks(studyId);
  if (!recipes.data || !tasks.data) {
    return (
      <Page title="Recipes" study={study}>
        <Awaiting query={recipes.data ? tasks : recipes} what="the recipes" />
      </Page>
    );
  }

  const name = query.get("recipe") ?? tasks.data[0]?.recipe;
  const shown = recipes.data.find((one) => (name ? one.name === name : one.is_default));
  const shelf = { studyId, tasks: tasks.data, shown };
  return (
    <Page title="Recipes" study={study}>
      <Group justify="space-between">
        <div>
          <Title order={1}>Recipes</Title>
          <Text size="sm" c="dimmed">
            A recipe is the list of steps that cleans a recording.{" "}
            {coordinates
              ? "Try one, see what it changes, and then apply it."
              : "A coordinator can try, edit and apply them."}
          </Text>
        </div>
        {coordinates && (
          <Button
            component={Link}
            to={editorLink(studyId, {})}
            variant="default"
            size="xs"
            leftSection={<FileCode size={14} />}
          >
            New from TOML{" "}
          </Button>
        )}
      </Group>
      <div className={classes.library}>
        <Paper component="nav" aria-label="Recipes" withBorder pb="xs">
          <Shelf
            title="This study’s own"
            recipes={recipes.data.filter((one) => !one.built_in)}
            {...shelf}
          />
          <Shelf title="Built in" recipes={recipes.data.filter((one) => one.built_in)} {...shelf} />
        </Paper>
        {shown ? (
          <RecipeView key={shown.name} studyId={studyId} name={shown.name} tasks={tasks.data} />
        ) : (
          <Notice title="This study has no such recipe" text="Choose one from the list." />
        )}
      </div>
    </Page>
  );
}

interface ShelfProps {
  title: string;
  studyId: string;
  recipes: Recipe[];
  tasks: Task[];
  shown?: Recipe;
}

function Shelf({ title, studyId, recipes, tasks, shown }: ShelfProps) {
  return (
    <>
      <Text size="xs" fw={600} c="dimmed" px="sm" pt="sm" pb={4}>
        {title}
      </Text>
      {recipes.length === 0 && (
        <Text size="xs" c="dimmed" px="sm">
          None yet. A coordinator can edit a copy of a built-in one.
        </Text>
      )}
      {recipes.map((recipe) => (
        <NavLink
          key={recipe.name}
          component={Link}
          to={recipeLink(studyId, recipe.name)}
          replace
          py={5}
          active={recipe === shown}
          label={<b>{recipe.name}</b>}
          description={recipe.title}
          rightSection={
            tasks.some((task) => task.recipe === recipe.name) && (
              <Badge size="sm" tt="none" radius="sm">
                Applied
              </Badge>
            )
          }
        />
      ))}
    </>
  );
}

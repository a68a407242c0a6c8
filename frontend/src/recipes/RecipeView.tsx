import { Button, Group, Paper, Stack, Text, Title } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import {
  CheckCheck,
  Copy,
  Download,
  FlaskConical,
  Pencil,
  SlidersHorizontal,
  Trash2,
} from "lucide-react";
import { useEffect, useState } from "react";
import { Link, useNavigate, useSearchParams } from "react-router";

import { api, body } from "../api/client";
import type { RecipeDetails, Task } from "../api/types";
import { useMay } from "../people/roles";
import { FormDialog } from "../shell/FormDialog";
import { Awaiting } from "../shell/Notice";
import { refreshStudy } from "../studies/queries";
import { tuningLink } from "../tuning/links";
import { ApplyDialog } from "./ApplyDialog";
import { DifferenceList } from "./DifferenceList";
import { editorLink } from "./links";
import { recipeParams, useCatalogue, useRecipe, useRecipes } from "./queries";
import { StepOverview } from "./StepOverview";
import { TryDialog } from "./TryDialog";
import { TryList } from "./TryList";

interface Props {
  studyId: string;
  name: string;
  tasks: Task[];
}

export function RecipeView({ studyId, name, tasks }: Props) {
  const [query, setQuery] = useSearchParams();
  const [dialog, setDialog] = useState(query.has("try") ? "try" : null);
  const coordinates = useMay(studyId, "coordinate");
  const details = useRecipe(studyId, name);
  const catalogue = useCatalogue();
  const recipe = details.data;
  const known = useRecipes(studyId).data?.find((one) => one.name === recipe?.origin);
  const origin = useRecipe(studyId, known?.name).data;
  // Or coming back from the comparison would open the dialog again.
  useEffect(() => {
    if (query.has("try")) setQuery({ recipe: name }, { replace: true });
  }, [query, setQuery, name]);
  if (!recipe || !catalogue.data) {
    return <Awaiting query={recipe ? catalogue : details} what="the recipe" />;
  }

  const users = tasks.filter((task) => task.recipe === name).map((task) => task.name);
  const close = () => setDialog(null);
  const plain = { variant: "default", size: "xs" };
  return (
    <Stack miw={0}>
      <Paper component="section" aria-label="Recipe" withBorder p="md">
        <Title order={2} fz="lg">
          {recipe.built_in ? recipe.title : name}
        </Title>
        <Text size="sm" mt={4} maw={820}>
          {recipe.description}
        </Text>
        <Text size="xs" c="dimmed" mt={4}>
          {users.length > 0 ? `Applied to: ${users.join(", ")}. ` : "Not applied to any task. "}
          {coordinates &&
            !recipe.built_in &&
            !recipe.editable &&
            "It is in use, so changes go into a copy."}
        </Text>
        <Group gap="xs" mt="sm">
          {coordinates && (
            <>
              <Button
                size="xs"
                leftSection={<FlaskConical size={14} />}
                onClick={() => setDialog("try")}
              >
                Try it
              </Button>
              <Button
                {...plain}
                leftSection={<CheckCheck size={14} />}
                onClick={() => setDialog("apply")}
              >
                Apply to the study
              </Button>
              <Button
                {...plain}
                component={Link}
                to={tuningLink(studyId, { recipe: name })}
                title="Find a limit’s best value, or rank recipes, on planted artefacts"
                leftSection={<SlidersHorizontal size={14} />}
              >
                Tune
              </Button>
              {recipe.editable && (
                <Button
                  {...plain}
                  component={Link}
                  to={editorLink(studyId, { name })}
                  leftSection={<Pencil size={14} />}
                >
                  Edit
                </Button>
              )}
              <Button
                {...plain}
                component={Link}
                to={editorLink(studyId, { from: name })}
                leftSection={<Copy size={14} />}
              >
                Edit a copy{" "}
              </Button>
            </>
          )}
          <Button
            {...plain}
            component="a"
            download
            href={`/api/v1/studies/${studyId}/recipes/${encodeURIComponent(name)}/recipe.toml`}
            title="For eegret run --recipe, or for another study"
            leftSection={<Download size={14} />}
          >
            Download TOML
          </Button>
          {coordinates && !recipe.built_in && (
            <Button
              size="xs"
              variant="subtle"
              color="red"
              ms="auto"
              leftSection={<Trash2 size={14} />}
              onClick={() => setDialog("delete")}
            >
              Delete
            </Button>
          )}
        </Group>
      </Paper>
      {coordinates && <TryList studyId={studyId} recipe={recipe} tasks={tasks} />}
      {origin && (
        <DifferenceList recipe={recipe.content} origin={origin} catalogue={catalogue.data} />
      )}
      <StepOverview recipe={recipe} catalogue={catalogue.data} />
      {coordinates && dialog === "try" && (
        <TryDialog studyId={studyId} name={name} onClose={close} />
      )}
      {dialog === "apply" && (
        <ApplyDialog studyId={studyId} name={name} tasks={tasks} onClose={close} />
      )}
      {dialog === "delete" && <DeleteDialog studyId={studyId} recipe={recipe} onClose={close} />}
    </Stack>
  );
}

function DeleteDialog(props: { studyId: string; recipe: RecipeDetails; onClose: () => void }) {
  const { studyId, recipe, onClose } = props;
  const navigate = useNavigate();
  const params = recipeParams(studyId, recipe.name);
  const remove = useMutation({
    mutationFn: () => body(api.DELETE("/api/v1/studies/{study_id}/recipes/{name}", { params })),
    onSuccess: async () => {
      await navigate(`/studies/${studyId}/recipes`, { replace: true, flushSync: true });
      await refreshStudy(studyId);
    },
  });
  return (
    <FormDialog
      title={`Delete the recipe “${recipe.name}”?`}
      size="md"
      action="Delete"
      mutation={remove}
      onClose={onClose}
    >
      <Text size="sm">
        The runs that were made with it are deleted too. If one of them is current or has been
        reviewed, nothing is deleted.
      </Text>
    </FormDialog>
  );
}

import { Alert, Button, Group, SegmentedControl, Stack, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { FlaskConical, Info } from "lucide-react";
import { useState } from "react";
import { Link, useNavigate } from "react-router";

import { api, body } from "../../api/client";
import type { Catalogue } from "../../api/types";
import { ErrorMessage } from "../../shell/Notice";
import { refreshStudy } from "../../studies/queries";
import { DifferenceList } from "../DifferenceList";
import { recipeLink } from "../links";
import { recipeParams, useRecipe } from "../queries";
import { CheckPanel } from "./CheckPanel";
import { formOf } from "./draft";
import classes from "./editor.module.css";
import { FormView } from "./FormView";
import { LeaveGuard, SAVED } from "./LeaveGuard";
import { TomlView } from "./TomlView";
import { useEditor, type Versions } from "./useEditor";

interface Props {
  studyId: string;
  catalogue: Catalogue;
  start: Versions;
  startName: string;
  /** The saved recipe that this one takes the place of. */
  replaces: string | null;
  originName?: string;
  cameFrom: string | null;
}

export function Editor({ studyId, catalogue, start, replaces, ...props }: Props) {
  const navigate = useNavigate();
  const editor = useEditor(studyId, start);
  const [startName] = useState(props.startName);
  const [name, setName] = useState(startName);
  const { view, draft, text, checked } = editor;
  const originName = props.originName ?? editor.parent;
  const origin = useRecipe(studyId, originName).data;

  const save = useMutation({
    mutationFn: async (thenTry: boolean) => {
      if (!name.trim()) throw new Error("Give the recipe a name.");
      const recipe = { name, toml: (await editor.settle("saving")).toml, origin: originName };
      const saved = await body(
        replaces
          ? api.PUT("/api/v1/studies/{study_id}/recipes/{name}", {
              params: recipeParams(studyId, replaces),
              body: recipe,
            })
          : api.POST("/api/v1/studies/{study_id}/recipes", {
              params: { path: { study_id: studyId } },
              body: recipe,
            }),
      ).catch(async (error: unknown) => {
        // If it has come into use meanwhile, the next attempt saves a new recipe.
        await refreshStudy(studyId);
        throw error;
      });
      const link = recipeLink(studyId, saved.name) + (thenTry ? "&try" : "");
      await navigate(link, { state: SAVED, replace: true, flushSync: true });
      await refreshStudy(studyId);
    },
  });

  const shown = view === "form" && draft ? formOf(draft) : checked?.content;
  const isHandWritten = editor.newest === "toml" && /#|\[\[changes]]|keep_until/.test(text);
  const back = props.cameFrom ? recipeLink(studyId, props.cameFrom) : `/studies/${studyId}/recipes`;
  return (
    <>
      <LeaveGuard active={editor.isChanged || name !== startName} />
      <Stack gap="xs" className={classes.bar}>
        <Group align="flex-end" gap="xs">
          <TextInput
            label={replaces ? "Name" : "Name of the new recipe"}
            required
            w={300}
            maxLength={60}
            value={name}
            onChange={(event) => setName(event.target.value)}
          />
          <SegmentedControl
            aria-label="View"
            mx="md"
            bg="var(--eegret-rule)"
            data={[
              { value: "form", label: "Form" },
              { value: "toml", label: "TOML" },
            ]}
            value={view}
            onChange={(next) => editor.show(next)}
          />
          <Button component={Link} to={back} variant="default" ms="auto">
            Cancel
          </Button>
          <Button variant="default" disabled={save.isPending} onClick={() => save.mutate(false)}>
            Save
          </Button>
          <Button
            leftSection={<FlaskConical size={14} />}
            loading={save.isPending}
            onClick={() => save.mutate(true)}
          >
            Save and try
          </Button>
        </Group>
        <ErrorMessage error={editor.error ?? save.error} />
      </Stack>
      <div className={classes.columns} onInput={save.reset}>
        {view === "form" && draft ? (
          <Stack>
            {isHandWritten && (
              <Alert p="xs" icon={<Info size={16} />}>
                The TOML is kept as it was written until you change something here. It is then
                written anew, with every step in full and without its comments.
              </Alert>
            )}
            <FormView
              draft={draft}
              origin={origin?.content}
              catalogue={catalogue}
              checked={checked}
              onChange={editor.setDraft}
            />
          </Stack>
        ) : (
          <TomlView
            text={text}
            isChanged={editor.isChanged}
            fault={checked?.faults[0]}
            onChange={editor.setText}
          />
        )}
        <Stack className={classes.aside}>
          <CheckPanel
            checked={checked}
            isChecking={editor.isChecking}
            draft={view === "form" ? draft : undefined}
            catalogue={catalogue}
            onRevert={editor.revert}
          />
          {origin && shown && (
            <DifferenceList recipe={shown} origin={origin} catalogue={catalogue} />
          )}
        </Stack>
      </div>
    </>
  );
}

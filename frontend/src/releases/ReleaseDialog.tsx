import { Checkbox, Group, Stack, Text, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";

import { api, body } from "../api/client";
import { FormDialog } from "../shell/FormDialog";
import { Awaiting, Warning } from "../shell/Notice";
import { type Contents, type DataFormat, FORMATS, FORMS } from "./formats";
import { Holdings } from "./Holdings";
import { refreshReleases, useReleasePreview } from "./queries";

const USUAL: Contents = { formats: [{ format: "fif", form: "epochs" }], bids: false, ica: false };

interface Props {
  studyId: string;
  suggestedName: string;
  onClose: () => void;
}

export function ReleaseDialog({ studyId, suggestedName, onClose }: Props) {
  const preview = useReleasePreview(studyId);
  const [name, setName] = useState(suggestedName);
  const [contents, setContents] = useState(USUAL);
  const hasFormats = contents.formats.length > 0;
  const make = useMutation({
    mutationFn: () =>
      body(
        api.POST("/api/v1/studies/{study_id}/releases", {
          params: { path: { study_id: studyId } },
          body: { name, contents: { ...contents, ica: contents.ica && hasFormats } },
        }),
      ),
    onSuccess: () => refreshReleases(studyId).then(onClose),
  });
  const isEmpty = preview.data?.recordings.length === 0;
  return (
    <FormDialog
      title="New release"
      size={680}
      action="Make the release"
      mutation={make}
      disabled={!preview.data || isEmpty || !(hasFormats || contents.bids)}
      onClose={onClose}
    >
      <TextInput
        label="Name"
        required
        data-autofocus
        value={name}
        onChange={(event) => setName(event.target.value)}
      />
      <Stack gap={8} role="group" aria-label="Cleaned data">
        <div>
          <Text size="sm" fw={600}>
            Cleaned data
          </Text>
          <Text size="xs" c="dimmed">
            Choose at least one. The tables, figures, methods and reviews are in every release.
          </Text>
        </div>
        <Formats
          chosen={contents.formats}
          onChange={(formats) => setContents({ ...contents, formats })}
        />
        <Checkbox
          label="BIDS derivative"
          checked={contents.bids}
          onChange={(event) => setContents({ ...contents, bids: event.target.checked })}
        />
        <Checkbox
          label="With the ICA"
          description="And the signal to which it applies, which doubles the size. Not in BIDS."
          disabled={!hasFormats}
          checked={contents.ica && hasFormats}
          onChange={(event) => setContents({ ...contents, ica: event.target.checked })}
        />
      </Stack>
      {isEmpty && <Warning>No recording has a final review yet. Sign some first.</Warning>}
      {preview.data ? (
        <Holdings holdings={preview.data} />
      ) : (
        <Awaiting query={preview} what="what it would hold" />
      )}
    </FormDialog>
  );
}

interface FormatsProps {
  chosen: DataFormat[];
  onChange: (chosen: DataFormat[]) => void;
}

function Formats({ chosen, onChange }: FormatsProps) {
  return (Object.keys(FORMATS) as DataFormat["format"][]).map((format) => (
    <Group key={format} gap={0}>
      {FORMS.map((form) => {
        const others = chosen.filter((one) => one.format !== format || one.form !== form);
        return (
          <Checkbox
            key={form}
            w={220}
            label={`${FORMATS[format]}, ${form}`}
            checked={others.length < chosen.length}
            onChange={({ target }) =>
              onChange(target.checked ? [...others, { format, form }] : others)
            }
          />
        );
      })}
    </Group>
  ));
}

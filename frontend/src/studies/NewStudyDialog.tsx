import { Text, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { useNavigate } from "react-router";

import { api, body } from "../api/client";
import { FormDialog } from "../shell/FormDialog";
import { CleaningFields, draftOf, settingsOf } from "../tasks/CleaningFields";

export function NewStudyDialog({ onClose }: { onClose: () => void }) {
  const navigate = useNavigate();
  const [name, setName] = useState("");
  const [cleaning, setCleaning] = useState(draftOf());
  const create = useMutation({
    mutationFn: () =>
      body(api.POST("/api/v1/studies", { body: { name, ...settingsOf(cleaning) } })),
    onSuccess: (study) => navigate(`/studies/${study.id}`),
  });

  return (
    <FormDialog title="New study" action="Create study" mutation={create} onClose={onClose}>
      <TextInput
        label="Name"
        required
        data-autofocus
        value={name}
        onChange={(event) => setName(event.target.value)}
      />
      <CleaningFields draft={cleaning} onChange={setCleaning} />
      <Text size="xs" c="dimmed">
        This becomes the study’s first task. You can edit it and add others, for parts of a file or
        for conditions such as “target, then a response”.
      </Text>
    </FormDialog>
  );
}

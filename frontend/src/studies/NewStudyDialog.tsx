import { Button, Group, Modal, Stack, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { useNavigate } from "react-router";

import { api, body } from "../api/client";
import { ErrorMessage } from "../shell/Notice";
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
    <Modal opened onClose={onClose} title="New study" size="lg">
      <form
        onSubmit={(event) => {
          event.preventDefault();
          create.mutate();
        }}
      >
        <Stack>
          <TextInput
            label="Name"
            required
            data-autofocus
            value={name}
            onChange={(event) => setName(event.target.value)}
          />
          <CleaningFields draft={cleaning} onChange={setCleaning} />
          <ErrorMessage error={create.error} />
          <Group justify="flex-end">
            <Button variant="default" onClick={onClose}>
              Cancel
            </Button>
            <Button type="submit" loading={create.isPending}>
              Create study
            </Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}

import { Button, Group, Modal, PasswordInput, Stack, Text, TextInput } from "@mantine/core";
import { useMutation, useQueryClient } from "@tanstack/react-query";
import { useState } from "react";

import { api, body } from "../api/client";
import { SESSION_KEY } from "../api/queryClient";
import type { User } from "../api/types";
import { ErrorMessage } from "../shell/Notice";

export function PasswordDialog({ user, onClose }: { user: User; onClose: () => void }) {
  const queryClient = useQueryClient();
  const [current, setCurrent] = useState("");
  const [password, setPassword] = useState("");
  const save = useMutation({
    mutationFn: () =>
      body(
        api.PUT("/api/v1/account/password", {
          body: { password, current_password: current || null },
        }),
      ),
    onSuccess: () => queryClient.invalidateQueries({ queryKey: SESSION_KEY }),
  });

  return (
    <Modal opened onClose={onClose} title="Password">
      {save.isSuccess ? (
        <Stack align="flex-end">
          <Text size="sm" w="100%">
            Your password is saved. Sign in with it and the name <b>{user.name}</b>.
          </Text>
          <Button onClick={onClose}>Done</Button>
        </Stack>
      ) : (
        <form
          onSubmit={(event) => {
            event.preventDefault();
            save.mutate();
          }}
        >
          <Stack>
            <TextInput
              label="Name"
              autoComplete="username"
              variant="filled"
              readOnly
              value={user.name}
            />
            {user.has_password && (
              <PasswordInput
                label="Current password"
                autoComplete="current-password"
                required
                data-autofocus
                value={current}
                onChange={(event) => setCurrent(event.target.value)}
              />
            )}
            <PasswordInput
              label="New password"
              description="At least 8 characters"
              minLength={8}
              autoComplete="new-password"
              required
              data-autofocus
              value={password}
              onChange={(event) => setPassword(event.target.value)}
            />
            <ErrorMessage error={save.error} />
            <Group justify="flex-end">
              <Button variant="default" onClick={onClose}>
                Cancel
              </Button>
              <Button type="submit" loading={save.isPending}>
                Save password
              </Button>
            </Group>
          </Stack>
        </form>
      )}
    </Modal>
  );
}

import {
  Button,
  Center,
  Group,
  Paper,
  PasswordInput,
  Stack,
  Text,
  TextInput,
  Title,
} from "@mantine/core";
import { useMutation, useQueryClient } from "@tanstack/react-query";
import { useEffect, useRef, useState } from "react";
import { useLocation, useNavigate, useSearchParams } from "react-router";

import { api, body } from "../api/client";
import { SESSION_KEY } from "../api/queryClient";
import type { Credentials } from "../api/types";
import { ErrorMessage } from "../shell/Notice";

/** Only a path of this site, so that a crafted link cannot send a person elsewhere. */
function localPath(next: string | null): string {
  return next && /^\/\w/.test(next) ? next : "/";
}

export function SignInScreen() {
  const link = useLocation().hash.slice(1);
  const [query] = useSearchParams();
  const navigate = useNavigate();
  const queryClient = useQueryClient();
  const [name, setName] = useState("");
  const [password, setPassword] = useState("");

  const {
    mutate: signIn,
    error,
    isPending,
  } = useMutation({
    mutationFn: (credentials: Credentials) =>
      body(api.POST("/api/v1/session", { body: credentials })),
    onSuccess: async (user) => {
      queryClient.removeQueries();
      queryClient.setQueryData(SESSION_KEY, user);
      await navigate(localPath(query.get("next")), { replace: true });
    },
  });

  // A link works once, so it must not be sent again when the effect repeats.
  const sentLink = useRef("");
  useEffect(() => {
    if (!link || link === sentLink.current) return;
    sentLink.current = link;
    signIn({ link });
  }, [link, signIn]);

  return (
    <Center component="main" mih="90vh">
      <title>Sign in · Eegret</title>
      <Paper withBorder p="xl" w={400}>
        <form
          onSubmit={(event) => {
            event.preventDefault();
            signIn({ name, password });
          }}
        >
          <Stack>
            <Group gap="sm">
              <img src="/icon.svg" alt="" width={32} height={32} />
              <Title order={1}>Sign in to Eegret</Title>
            </Group>
            {query.has("next") && !error && (
              <Text size="sm" c="dimmed">
                Sign in, and you will return to where you were.
              </Text>
            )}
            <ErrorMessage error={error} />
            <TextInput
              label="Name"
              autoComplete="username"
              autoFocus
              required
              withAsterisk={false}
              value={name}
              onChange={(event) => setName(event.target.value)}
            />
            <PasswordInput
              label="Password"
              autoComplete="current-password"
              required
              withAsterisk={false}
              value={password}
              onChange={(event) => setPassword(event.target.value)}
            />
            <Button type="submit" loading={isPending}>
              Sign in
            </Button>
            <Text size="xs" c="dimmed">
              No password yet? Open the link that you were sent, or that Eegret printed when it
              first started. For a new link, ask an administrator, or run{" "}
              <code>eegret reset-password</code> on the server.
            </Text>
          </Stack>
        </form>
      </Paper>
    </Center>
  );
}

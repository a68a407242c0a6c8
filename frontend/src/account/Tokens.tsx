import { Button, Group, Stack, Table, Text, TextInput } from "@mantine/core";
import { useMutation, useQuery } from "@tanstack/react-query";
import { useState } from "react";

import { api, body } from "../api/client";
import { formatMoment } from "../format";
import { CopyField } from "../shell/CopyField";
import { ErrorMessage } from "../shell/Notice";

export function Tokens() {
  const [label, setLabel] = useState("");
  const tokens = useQuery({
    queryKey: ["tokens"],
    queryFn: async () => (await body(api.GET("/api/v1/account/tokens"))).items,
  });
  const create = useMutation({
    mutationFn: () =>
      body(api.POST("/api/v1/account/tokens", { body: { label: label.trim() || null } })),
    onSuccess: () => tokens.refetch(),
  });
  const revoke = useMutation({
    mutationFn: (id: string) =>
      body(api.DELETE("/api/v1/account/tokens/{token_id}", { params: { path: { token_id: id } } })),
    onSuccess: () => {
      create.reset();
      return tokens.refetch();
    },
  });
  return (
    <Stack gap="xs">
      <Text size="sm">
        A token lets a script, or <code>eegret upload</code>, act as you. Put it in the environment
        variable <code>EEGRET_TOKEN</code>. It is shown only once, and works until you revoke it.
      </Text>
      <ErrorMessage error={create.error ?? revoke.error ?? tokens.error} />
      {create.data ? (
        <CopyField label="the token" value={create.data.token} />
      ) : (
        <Group gap="xs">
          <TextInput
            flex={1}
            aria-label="What the token is for"
            placeholder="What it is for, such as the lab’s laptop"
            value={label}
            onChange={(event) => setLabel(event.target.value)}
          />
          <Button variant="default" loading={create.isPending} onClick={() => create.mutate()}>
            Create a token
          </Button>
        </Group>
      )}
      <Table aria-label="Your tokens">
        <Table.Tbody>
          {tokens.data?.map((token) => (
            <Table.Tr key={token.id}>
              <Table.Td>{token.label ?? "No label"}</Table.Td>
              <Table.Td c="dimmed">{formatMoment(token.created_at)}</Table.Td>
              <Table.Td ta="right">
                <Button size="compact-xs" variant="default" onClick={() => revoke.mutate(token.id)}>
                  Revoke
                </Button>
              </Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </Stack>
  );
}

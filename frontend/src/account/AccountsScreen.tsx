import { Button, Checkbox, Group, Paper, Table, TextInput, Title } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { useMutation, useQuery } from "@tanstack/react-query";
import { UserPlus } from "lucide-react";
import { useState } from "react";

import { api, body } from "../api/client";
import { queryClient } from "../api/queryClient";
import type { Account } from "../api/types";
import { AuditLog } from "../audit/AuditLog";
import { formatDate } from "../format";
import { Confirmed } from "../shell/Confirmed";
import { FormDialog } from "../shell/FormDialog";
import { Awaiting } from "../shell/Notice";
import { Page } from "../shell/Page";
import { TableHead } from "../shell/TableHead";
import { AccountState } from "./AccountState";
import { LinkDialog, type MadeLink } from "./LinkDialog";
import { useSession } from "./session";

type OnLink = (made: MadeLink) => void;

export function AccountsScreen() {
  const accounts = useQuery({
    queryKey: ["accounts"],
    queryFn: async () => (await body(api.GET("/api/v1/users"))).items,
  });
  const [adding, dialog] = useDisclosure();
  const [made, setMade] = useState<MadeLink>();
  return (
    <Page title="Accounts">
      <Group justify="space-between">
        <Title order={1}>Accounts</Title>
        {accounts.data && (
          <Button leftSection={<UserPlus size={16} />} onClick={dialog.open}>
            New account
          </Button>
        )}
      </Group>
      <Paper component="section" aria-label="Accounts" withBorder>
        {accounts.data ? (
          <Table horizontalSpacing="md" verticalSpacing="xs">
            <TableHead texts={["Name", "Rights", "State", "Made"]} actions />
            <Table.Tbody>
              {accounts.data.map((account) => (
                <AccountRow key={account.id} account={account} onLink={setMade} />
              ))}
            </Table.Tbody>
          </Table>
        ) : (
          <Awaiting query={accounts} what="the accounts" />
        )}
      </Paper>
      {accounts.data && <AuditLog />}
      {adding && <NewAccountDialog onLink={setMade} onClose={dialog.close} />}
      {made && <LinkDialog made={made} onClose={() => setMade(undefined)} />}
    </Page>
  );
}

function AccountRow({ account, onLink }: { account: Account; onLink: OnLink }) {
  const { name, state, is_admin: isAdmin } = account;
  const isOwn = useSession().data?.id === account.id;
  const params = { path: { user_id: account.id } };
  const change = async (changes: { is_admin?: boolean; disabled?: boolean }) => {
    await body(api.PATCH("/api/v1/users/{user_id}", { params, body: changes }));
    await queryClient.invalidateQueries();
  };
  const reset = async () => {
    onLink({ name, ...(await body(api.POST("/api/v1/users/{user_id}/reset", { params }))) });
    await queryClient.invalidateQueries();
  };
  return (
    <Table.Tr>
      <Table.Td fw={600}>{name}</Table.Td>
      <Table.Td>{isAdmin ? "Administrator" : "As each study gives them"}</Table.Td>
      <Table.Td>
        <AccountState state={state} />
      </Table.Td>
      <Table.Td c="dimmed">{formatDate(account.created_at)}</Table.Td>
      <Table.Td>
        {/* Your own reset would sign you out before you saw its link. */}
        {!isOwn && (
          <Group gap={6} justify="flex-end" wrap="nowrap">
            {state !== "disabled" && (
              <Confirmed
                action="Reset password"
                title={`Reset the password of ${name}?`}
                act={reset}
              >
                Their password and API tokens stop working. You get a link to send them.
              </Confirmed>
            )}
            <Confirmed
              action={isAdmin ? "End administration" : "Make administrator"}
              title={`Change the rights of ${name}?`}
              act={() => change({ is_admin: !isAdmin })}
            >
              An administrator manages accounts, and is a coordinator of every study.
            </Confirmed>
            {state === "disabled" ? (
              <Confirmed
                action="Enable"
                title={`Enable ${name}?`}
                act={() => change({ disabled: false })}
              >
                Their password works again, with the roles that they had.
              </Confirmed>
            ) : (
              <Confirmed
                action="Disable"
                title={`Disable ${name}?`}
                act={() => change({ disabled: true })}
              >
                They are signed out, and their API tokens end. Their work stays.
              </Confirmed>
            )}
          </Group>
        )}
      </Table.Td>
    </Table.Tr>
  );
}

function NewAccountDialog({ onLink, onClose }: { onLink: OnLink; onClose: () => void }) {
  const [name, setName] = useState("");
  const [isAdmin, setIsAdmin] = useState(false);
  const create = useMutation({
    mutationFn: () => body(api.POST("/api/v1/users", { body: { name, is_admin: isAdmin } })),
    onSuccess: async ({ link }) => {
      onClose();
      onLink({ name, link });
      await queryClient.invalidateQueries();
    },
  });
  return (
    <FormDialog
      title="New account"
      size="md"
      action="Make the account"
      mutation={create}
      onClose={onClose}
    >
      <TextInput
        label="Name"
        description="To invite someone to a study, use that study’s “People and log” instead."
        required
        data-autofocus
        value={name}
        onChange={(event) => setName(event.target.value)}
      />
      <Checkbox
        label="Administrator"
        description="Manages accounts, and is a coordinator of every study."
        checked={isAdmin}
        onChange={(event) => setIsAdmin(event.target.checked)}
      />
    </FormDialog>
  );
}

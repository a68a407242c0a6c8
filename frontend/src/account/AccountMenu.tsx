import { Button, Menu, Modal } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { ChevronDown, KeyRound, LogOut, Server, Terminal, Users } from "lucide-react";
import { useState } from "react";
import { Link } from "react-router";

import { api, body } from "../api/client";
import { ErrorMessage } from "../shell/Notice";
import { hasUnfinishedWork, leaveFor } from "../shell/unfinishedWork";
import { PasswordDialog } from "./PasswordDialog";
import { useSession } from "./session";
import { Tokens } from "./Tokens";

const LOSS_WARNING = "An upload is unfinished, or an override is not saved. Sign out anyway?";

export function AccountMenu() {
  const user = useSession().data;
  const [dialog, setDialog] = useState<"password" | "token" | null>(null);
  const close = () => setDialog(null);
  const signOut = useMutation({
    mutationFn: () => body(api.DELETE("/api/v1/session")),
    // A new page, so that nothing of this person stays in memory for the next.
    onSuccess: () => leaveFor("/sign-in"),
  });
  if (!user) return null;

  return (
    <>
      <Menu position="bottom-end" shadow="md">
        <Menu.Target>
          <Button
            variant="subtle"
            color="gray"
            size="xs"
            px={8}
            maw={160}
            aria-label={`Account: ${user.name}`}
            rightSection={<ChevronDown size={14} />}
          >
            {user.name}
          </Button>
        </Menu.Target>
        <Menu.Dropdown>
          <Menu.Item leftSection={<KeyRound size={14} />} onClick={() => setDialog("password")}>
            {user.has_password ? "Change password" : "Set a password"}
          </Menu.Item>
          <Menu.Item leftSection={<Terminal size={14} />} onClick={() => setDialog("token")}>
            API tokens
          </Menu.Item>
          {user.is_admin && (
            <Menu.Item component={Link} to="/accounts" leftSection={<Users size={14} />}>
              Manage accounts
            </Menu.Item>
          )}
          {user.is_admin && (
            <Menu.Item component={Link} to="/server" leftSection={<Server size={14} />}>
              Queue, workers and disk
            </Menu.Item>
          )}
          <Menu.Divider />
          <Menu.Item
            leftSection={<LogOut size={14} />}
            onClick={() => {
              if (!hasUnfinishedWork() || confirm(LOSS_WARNING)) signOut.mutate();
            }}
          >
            Sign out
          </Menu.Item>
        </Menu.Dropdown>
      </Menu>
      {dialog === "password" && <PasswordDialog user={user} onClose={close} />}
      <Modal opened={dialog === "token"} onClose={close} title="API tokens" size="lg">
        <Tokens />
      </Modal>
      <Modal opened={signOut.isError} onClose={signOut.reset} title="You are still signed in">
        <ErrorMessage error={signOut.error} />
      </Modal>
    </>
  );
}

import { Badge } from "@mantine/core";

import type { Account } from "../api/types";

const STATES = {
  active: { label: "Active", colour: "gray" },
  invited: { label: "Not signed in yet", colour: "blue" },
  disabled: { label: "Disabled", colour: "red" },
};

export function AccountState({ state }: Pick<Account, "state">) {
  return (
    <Badge variant="light" color={STATES[state].colour}>
      {STATES[state].label}
    </Badge>
  );
}

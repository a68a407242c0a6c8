import { Button, Text } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";

import { FormDialog } from "./FormDialog";

interface Props {
  /** The label of both buttons. */
  action: string;
  title: string;
  act: () => Promise<unknown>;
  /** What will follow. */
  children: ReactNode;
}

/** A small button that asks before it acts. */
export function Confirmed({ action, title, act, children }: Props) {
  const [opened, dialog] = useDisclosure();
  const mutation = useMutation({ mutationFn: act, onSuccess: dialog.close });
  const open = () => {
    mutation.reset();
    dialog.open();
  };
  return (
    <>
      <Button size="compact-xs" variant="default" flex="none" onClick={open}>
        {action}
      </Button>
      {opened && (
        <FormDialog
          title={title}
          size="md"
          action={action}
          mutation={mutation}
          onClose={dialog.close}
        >
          <Text size="sm">{children}</Text>
        </FormDialog>
      )}
    </>
  );
}

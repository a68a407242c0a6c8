import { Button, Group, Modal, type ModalProps, Stack } from "@mantine/core";
import type { ReactNode } from "react";

import { ErrorMessage } from "./Notice";
import classes from "./shell.module.css";

interface Props {
  title: string;
  size?: ModalProps["size"];
  /** The label of the button that submits. */
  action: string;
  mutation: { mutate: () => void; isPending: boolean; error: Error | null };
  disabled?: boolean;
  /** The action cannot be undone. */
  destroys?: boolean;
  /** Stands to the left of the buttons. */
  aside?: ReactNode;
  onClose: () => void;
  children: ReactNode;
}

/** A form whose buttons and error stay in sight. A stray click beside it loses nothing. */
export function FormDialog({ title, size = "lg", mutation, onClose, ...form }: Props) {
  return (
    <Modal opened onClose={onClose} title={title} size={size} closeOnClickOutside={false}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          mutation.mutate();
        }}
      >
        <Stack>{form.children}</Stack>
        <Stack gap="xs" className={classes.footer}>
          <ErrorMessage error={mutation.error} />
          <Group wrap="nowrap">
            <Group flex={1}>{form.aside}</Group>
            <Button variant="default" onClick={onClose}>
              Cancel
            </Button>
            <Button
              type="submit"
              loading={mutation.isPending}
              disabled={form.disabled}
              color={form.destroys ? "red" : undefined}
            >
              {form.action}
            </Button>
          </Group>
        </Stack>
      </form>
    </Modal>
  );
}

import { Button, type ButtonProps, type ElementProps } from "@mantine/core";
import type { Ref } from "react";

import classes from "./review.module.css";

interface Props extends ButtonProps, ElementProps<"button", keyof ButtonProps> {
  shortcut?: string;
  ref?: Ref<HTMLButtonElement>;
}

/** A button that shows the key which does the same. */
export function KeyButton({ shortcut, ...props }: Props) {
  return (
    <Button
      size="xs"
      px={8}
      variant="default"
      aria-keyshortcuts={shortcut}
      rightSection={
        shortcut && (
          <kbd aria-hidden className={classes.key}>
            {shortcut === "Enter" ? "↵" : shortcut}
          </kbd>
        )
      }
      {...props}
    />
  );
}

import { Stack } from "@mantine/core";
import type { ReactNode } from "react";

import classes from "./shell.module.css";

interface Props {
  title: string;
  /** What is set within, in a few words. */
  summary?: string;
  open?: boolean;
  children: ReactNode;
}

/** It opens by itself if a field within keeps the form from being sent. */
export function Fold({ title, summary, open, children }: Props) {
  return (
    <details
      open={open}
      className={classes.fold}
      onInvalid={(event) => (event.currentTarget.open = true)}
    >
      <summary>
        <b>{title}</b> <span>{summary}</span>
      </summary>
      <Stack gap="sm" pt="xs" pb={4} pl={16}>
        {children}
      </Stack>
    </details>
  );
}

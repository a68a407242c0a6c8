import { Paper, type PaperProps, Text } from "@mantine/core";
import type { ReactNode, Ref } from "react";

interface Props extends PaperProps {
  caption: string;
  ref?: Ref<HTMLElement>;
  children: ReactNode;
}

/** A chart in its frame, with the caption below. */
export function Captioned({ caption, children, ...frame }: Props) {
  return (
    <Paper component="figure" withBorder p="xs" m={0} {...frame}>
      {children}
      <Text component="figcaption" size="xs" c="dimmed" mt={4}>
        {caption}
      </Text>
    </Paper>
  );
}

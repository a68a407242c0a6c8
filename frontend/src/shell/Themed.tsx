import { MantineProvider } from "@mantine/core";
import type { ReactNode } from "react";

import { appearance } from "../scheme";
import { useStore } from "../store";
import { cssVariables, theme } from "../theme";

export function Themed({ children }: { children: ReactNode }) {
  const { scheme } = useStore(appearance);
  return (
    <MantineProvider theme={theme} cssVariablesResolver={cssVariables} forceColorScheme={scheme}>
      {children}
    </MantineProvider>
  );
}

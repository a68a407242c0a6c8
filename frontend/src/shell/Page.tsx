import { Container, Stack } from "@mantine/core";
import type { ReactNode } from "react";

import { PasswordOffer } from "../account/PasswordOffer";
import type { Study } from "../api/types";
import { Header } from "./Header";
import { StaleWarning } from "./StaleWarning";

interface Props {
  title: string;
  study?: Study;
  children: ReactNode;
}

/** The frame of every screen that scrolls. */
export function Page({ title, study, children }: Props) {
  return (
    <>
      <title>{`${title} · Eegret`}</title>
      <Header study={study} />
      <Container component="main" size={1420} py="lg">
        <Stack>
          <StaleWarning />
          <PasswordOffer />
          {children}
        </Stack>
      </Container>
    </>
  );
}

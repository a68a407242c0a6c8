import { Box } from "@mantine/core";
import { useRouteError } from "react-router";

import { messageOf } from "../api/client";
import { BackToStudies, Notice, ReloadButton } from "./Notice";
import { Page } from "./Page";

export function NotFound() {
  return (
    <Page title="No such page">
      <Notice title="There is no page at this address" text="Check the link that led you here.">
        <BackToStudies />
      </Notice>
    </Page>
  );
}

export function Crashed() {
  const error = useRouteError();
  return (
    <Box h="100vh">
      <Notice title="This page met an error" text={messageOf(error)}>
        <ReloadButton />
      </Notice>
    </Box>
  );
}

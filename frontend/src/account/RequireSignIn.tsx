import { Box } from "@mantine/core";
import { createSearchParams, Navigate, Outlet, useLocation } from "react-router";

import { Awaiting } from "../shell/Notice";
import { useSession } from "./session";

export function RequireSignIn() {
  const session = useSession();
  const { pathname, search } = useLocation();
  if (session.data) return <Outlet />;
  if (session.data === null) {
    const query = createSearchParams(pathname === "/" ? {} : { next: pathname + search });
    return <Navigate to={{ pathname: "/sign-in", search: query.toString() }} replace />;
  }
  return (
    <Box h="100vh">
      <Awaiting query={session} what="Eegret" />
    </Box>
  );
}

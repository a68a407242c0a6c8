import { Box } from "@mantine/core";
import { createSearchParams, Navigate, Outlet, useLocation } from "react-router";

import { useResumedSaving } from "../review/overrides/resuming";
import { Awaiting } from "../shell/Notice";
import { useSession } from "./session";

export function RequireSignIn() {
  const session = useSession();
  const { pathname } = useLocation();
  useResumedSaving(session.data?.id);
  if (session.data) return <Outlet />;
  if (session.data === null) {
    // The review screen keeps its place in the address without telling the router.
    const next = pathname + location.search;
    const query = createSearchParams(pathname === "/" ? {} : { next });
    return <Navigate to={{ pathname: "/sign-in", search: query.toString() }} replace />;
  }
  return (
    <Box h="100vh">
      <Awaiting query={session} what="Eegret" />
    </Box>
  );
}

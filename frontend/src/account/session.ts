import { useQuery } from "@tanstack/react-query";

import { api, body, hasStatus } from "../api/client";
import { SESSION_KEY } from "../api/queryClient";

/** The person who is signed in, or null. */
export function useSession() {
  return useQuery({
    queryKey: SESSION_KEY,
    staleTime: Infinity,
    queryFn: () =>
      body(api.GET("/api/v1/session")).catch((error: unknown) => {
        if (hasStatus(error, 401)) return null;
        throw error;
      }),
  });
}

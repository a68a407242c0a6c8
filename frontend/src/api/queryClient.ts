import { MutationCache, QueryCache, QueryClient } from "@tanstack/react-query";

import { hasStatus, isRefusal } from "./client";

export const SESSION_KEY = ["session"];

/** An expired cookie shows as a 401 on any request. Without a user, the router asks to sign in. */
export function noticeSignOut(error: unknown): void {
  if (hasStatus(error, 401)) queryClient.setQueryData(SESSION_KEY, null);
}

export const queryClient = new QueryClient({
  queryCache: new QueryCache({ onError: noticeSignOut }),
  mutationCache: new MutationCache({ onError: noticeSignOut }),
  defaultOptions: {
    // The server is often on this machine, where it answers even when the browser is offline.
    queries: {
      networkMode: "always",
      retry: (failures, error) => failures < 1 && !isRefusal(error) && !hasStatus(error, 401),
    },
    mutations: { networkMode: "always" },
  },
});

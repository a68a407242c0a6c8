import { MutationCache, QueryCache, QueryClient } from "@tanstack/react-query";

import { hasStatus, isAway, isRefusal } from "./client";

export const SESSION_KEY = ["session"];

const RETURN_MS = 5000;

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

/** What failed while the server was away loads by itself once it is back. */
export function reloadAfterOutages(): void {
  const reload = () =>
    queryClient.refetchQueries({
      type: "active",
      fetchStatus: "idle",
      predicate: ({ state }) => isAway(state.error),
    });
  setInterval(() => void reload(), RETURN_MS);
}

import { Button, Group, Text } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { notifyManager, type QueryFilters } from "@tanstack/react-query";
import { TriangleAlert } from "lucide-react";
import { useSyncExternalStore } from "react";

import { queryClient } from "../api/queryClient";
import { Warning } from "./Notice";

/** A query keeps its last answer when it fails, and a screen would show that as the present. */
const STALE: QueryFilters = {
  type: "active",
  predicate: ({ state }) => state.status === "error" && state.data !== undefined,
};

/** What was just deleted fails too, until the list that held it has loaded again. */
const GRACE_MS = 1000;

const cache = queryClient.getQueryCache();
const subscribe = (listener: () => void) => cache.subscribe(notifyManager.batchCalls(listener));
const firstFailure = () => cache.findAll(STALE)[0]?.state.error?.message;

export function StaleWarning() {
  const failure = useSyncExternalStore(subscribe, firstFailure);
  const [lasts] = useDebouncedValue(Boolean(failure), GRACE_MS);
  if (!failure || !lasts) return null;
  return (
    <Warning icon={<TriangleAlert size={16} />} pos="sticky" top={0} style={{ zIndex: 10 }}>
      <Group wrap="nowrap">
        <Text size="sm" flex={1}>
          <b>This page may be out of date.</b> {failure}
        </Text>
        <Button
          size="compact-xs"
          variant="default"
          flex="none"
          onClick={() => void queryClient.refetchQueries(STALE)}
        >
          Load again
        </Button>
      </Group>
    </Warning>
  );
}

import { Anchor } from "@mantine/core";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";

import classes from "./evidence.module.css";

interface Props<Data> {
  query: UseQueryResult<Data>;
  what: string;
  className?: string;
  children: (data: Data) => ReactNode;
}

/** Holds a query's place. What an override has outdated fades, and goes if it cannot be renewed. */
export function Loaded<Data>({ query, what, className = "", children }: Props<Data>) {
  const { data, error, isFetching } = query;
  const failed = error !== null && !isFetching;
  return (
    <div
      className={`${classes.loaded} ${className}`}
      aria-busy={!failed && (data === undefined || isFetching)}
    >
      {failed ? (
        <p className={classes.absent}>
          Could not load {what}. {error.message}{" "}
          <Anchor
            component="button"
            inherit
            underline="always"
            onClick={() => void query.refetch()}
          >
            Load again
          </Anchor>
        </p>
      ) : data === undefined ? (
        <p className={classes.loading}>Loading {what}…</p>
      ) : (
        children(data)
      )}
    </div>
  );
}

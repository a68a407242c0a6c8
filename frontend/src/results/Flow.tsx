import { Text } from "@mantine/core";

import type { Tally } from "../api/types";
import classes from "./results.module.css";

/** How many were analysed, and why the others were not. */
export function Flow({ tallies }: { tallies: Record<string, Tally> }) {
  return (
    <div role="group" aria-label="Flow" className={classes.flow}>
      {Object.entries(tallies).map(([what, { total, analysed, left_out: leftOut }]) => (
        <div key={what}>
          <Text size="sm">
            <b>{analysed}</b> of {total} {what}
          </Text>
          {leftOut.map(({ code, count, reason }) => (
            <Text key={code} size="xs" c="dimmed">
              {count} {count === 1 ? reason.replace("were", "was") : reason}
            </Text>
          ))}
        </div>
      ))}
    </div>
  );
}

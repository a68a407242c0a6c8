import { Alert, Button, Group, Text } from "@mantine/core";
import { CircleAlert } from "lucide-react";
import type { ReactNode } from "react";

import { useStore } from "../../store";
import { namesOf } from "../items";
import { discardUnsaved, dismissRefusals, type Entry, overrideQueue, retrySaving } from "./queue";

const describe = ({ change, code }: Entry) =>
  `${typeof change === "string" ? change : `${change[0]?.verdict} ${namesOf(change, 3)}`} in ${code}`;

/** Shown on every screen, since the person may have moved on before the answer came. */
export function SaveFailure() {
  const { waiting, failure, refused } = useStore(overrideQueue);
  const [first, ...others] = waiting;
  return (
    <>
      {failure && first && (
        <Banner>
          <Text size="sm" flex={1}>
            <b>
              Not saved: {describe(first)}
              {others.length > 0 && `, and ${others.length} more`}.
            </b>{" "}
            {failure}
          </Text>
          <Button size="compact-sm" color="red.9" onClick={retrySaving}>
            Retry
          </Button>
          <Button size="compact-sm" variant="default" onClick={discardUnsaved}>
            Discard
          </Button>
        </Banner>
      )}
      {refused.length > 0 && (
        <Banner>
          <Text component="div" size="sm" flex={1} mah={84} style={{ overflowY: "auto" }}>
            {refused.map((entry, index) => (
              <div key={index}>
                <b>Could not {describe(entry)}.</b> {entry.reason}
              </div>
            ))}
          </Text>
          <Button size="compact-sm" variant="default" onClick={dismissRefusals}>
            Dismiss
          </Button>
        </Banner>
      )}
    </>
  );
}

function Banner({ children }: { children: ReactNode }) {
  return (
    <Alert color="red" radius={0} py={6} px="sm">
      <Group gap="xs" wrap="nowrap">
        <CircleAlert size={16} color="var(--eegret-machine)" />
        {children}
      </Group>
    </Alert>
  );
}

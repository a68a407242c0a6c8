import { Button, Group, Modal, Text } from "@mantine/core";
import { useWindowEvent } from "@mantine/hooks";
import { NavigationType, useBlocker } from "react-router";

/** The state of the navigation that follows a save. */
export const SAVED = "saved";

export function LeaveGuard({ active }: { active: boolean }) {
  const blocker = useBlocker(
    ({ nextLocation, historyAction }) =>
      active && !(historyAction === NavigationType.Replace && nextLocation.state === SAVED),
  );
  useWindowEvent("beforeunload", (event) => {
    if (active) event.preventDefault();
  });
  if (blocker.state !== "blocked") return null;
  return (
    <Modal opened onClose={blocker.reset} title="Leave without saving?">
      <Text size="sm">Your changes to this recipe would be lost.</Text>
      <Group justify="flex-end" mt="md">
        <Button variant="default" onClick={blocker.proceed}>
          Discard the changes
        </Button>
        <Button data-autofocus onClick={blocker.reset}>
          Keep editing
        </Button>
      </Group>
    </Modal>
  );
}

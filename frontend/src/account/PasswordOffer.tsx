import { Alert, Button, Group, Text } from "@mantine/core";
import { useDisclosure, useSessionStorage } from "@mantine/hooks";

import { PasswordDialog } from "./PasswordDialog";
import { useSession } from "./session";

export function PasswordOffer() {
  const user = useSession().data;
  const [opened, dialog] = useDisclosure();
  const [declined, setDeclined] = useSessionStorage({
    key: "eegret.password-declined",
    defaultValue: false,
    getInitialValueInEffect: false,
  });
  if (!user) return null;
  return (
    <>
      {!user.has_password && !declined && (
        <Alert role="note" py={6} px="md">
          <Group gap="xs">
            <Text size="sm" flex={1}>
              Your sign-in link works only once. Set a password to come back, or to sign in from
              another browser.
            </Text>
            <Button size="xs" variant="default" onClick={dialog.open}>
              Set a password
            </Button>
            <Button size="xs" variant="subtle" onClick={() => setDeclined(true)}>
              Later
            </Button>
          </Group>
        </Alert>
      )}
      {opened && <PasswordDialog user={user} onClose={dialog.close} />}
    </>
  );
}

import { Button, Modal, Stack, Text } from "@mantine/core";

import { CopyField } from "../shell/CopyField";

export interface MadeLink {
  name: string;
  link: string;
}

const LOOPBACK = ["localhost", "127.0.0.1", "[::1]"];

export function LinkDialog({ made, onClose }: { made: MadeLink; onClose: () => void }) {
  return (
    <Modal
      opened
      onClose={onClose}
      title={`Link for ${made.name}`}
      size="lg"
      closeOnClickOutside={false}
    >
      <Stack gap="sm">
        <Text size="sm">
          Send this to {made.name} yourself: Eegret sends no mail. It signs them in once, within a
          week, and they then set a password. It is shown only now.
        </Text>
        <CopyField label="the link" value={made.link} />
        {LOOPBACK.includes(new URL(made.link).hostname) && (
          <Text size="xs" c="dimmed">
            This address works only on this computer. For others to reach Eegret, start it with{" "}
            <code>--host</code> and set <code>EEGRET_PUBLIC_URL</code>.
          </Text>
        )}
        <Button ms="auto" onClick={onClose}>
          Done
        </Button>
      </Stack>
    </Modal>
  );
}

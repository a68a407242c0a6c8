import { Button } from "@mantine/core";
import { ScrollText } from "lucide-react";
import { Link } from "react-router";

export function LogLink({ recordingId, runId }: { recordingId: string; runId: string }) {
  return (
    <Button
      component={Link}
      to={`/recordings/${recordingId}/log?run=${runId}`}
      variant="subtle"
      size="compact-xs"
      flex="none"
      leftSection={<ScrollText size={13} />}
    >
      Log and peeks
    </Button>
  );
}

import { Button } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { FileText } from "lucide-react";

import type { Recording } from "../../api/types";
import { DetailsDrawer } from "../../details/DetailsDrawer";

export function Details({ recording }: { recording: Recording }) {
  const [opened, drawer] = useDisclosure();
  return (
    <>
      <Button
        variant="default"
        size="xs"
        leftSection={<FileText size={14} />}
        onClick={drawer.open}
      >
        Details
      </Button>
      {opened && <DetailsDrawer recording={recording} onClose={drawer.close} />}
    </>
  );
}

import { Button, Group } from "@mantine/core";
import { SlidersHorizontal, UserCheck } from "lucide-react";
import { useState } from "react";

import type { Study } from "../../api/types";
import { formatQuantity } from "../../format";
import { CutoffsDialog } from "./CutoffsDialog";
import { SupervisionDialog } from "./SupervisionDialog";

export function ReviewSettings({ study }: { study: Study }) {
  const [opened, open] = useState<"supervision" | "cutoffs">();
  const close = () => open(undefined);
  const { mode, audit_share: share } = study.supervision;
  const summary = {
    everything: "review everything",
    doubtful: `accept the good, audit ${formatQuantity(share, "%")}`,
    automatic: "fully automatic",
  }[mode];
  return (
    <Group gap="xs">
      <Button
        variant="default"
        size="xs"
        leftSection={<UserCheck size={14} />}
        onClick={() => open("supervision")}
      >
        Supervision: {summary}
      </Button>
      <Button
        variant="default"
        size="xs"
        leftSection={<SlidersHorizontal size={14} />}
        onClick={() => open("cutoffs")}
      >
        Rating cut-offs
      </Button>
      {opened === "supervision" && <SupervisionDialog study={study} onClose={close} />}
      {opened === "cutoffs" && <CutoffsDialog study={study} onClose={close} />}
    </Group>
  );
}

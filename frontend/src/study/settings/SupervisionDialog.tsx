import { Radio, Stack, Text } from "@mantine/core";
import { useState } from "react";

import type { Study } from "../../api/types";
import { FormDialog } from "../../shell/FormDialog";
import { useStudyChange } from "./change";
import { isPercent, PercentInput, percentOf, shareOf } from "./PercentInput";

export function SupervisionDialog({ study, onClose }: { study: Study; onClose: () => void }) {
  const [mode, setMode] = useState(study.supervision.mode);
  const [audit, setAudit] = useState(percentOf(study.supervision.audit_share));
  const audits = mode === "doubtful";
  const share = audits ? shareOf(audit) : study.supervision.audit_share;
  const save = useStudyChange(study.id, { supervision: { mode, audit_share: share } }, onClose);
  return (
    <FormDialog
      title="Supervision"
      action="Save supervision"
      mutation={save}
      disabled={audits && !isPercent(audit)}
      onClose={onClose}
    >
      <Radio.Group label="Which recordings go to a person?" value={mode} onChange={setMode}>
        <Stack gap="sm" mt="xs">
          <Radio
            value="everything"
            label="Review everything"
            description="A person signs each recording."
          />
          <Radio
            value="doubtful"
            label="Accept the good, and audit a share"
            description="A person signs what the machine rates ok or bad, what loses most of its time, and a random share of the good."
          />
          {audits && (
            <PercentInput
              label="Share of the good to audit"
              size="xs"
              ml={32}
              w={190}
              value={audit}
              onChange={setAudit}
            />
          )}
          <Radio
            value="automatic"
            label="Fully automatic"
            description="The machine accepts each recording, even one that it rates bad."
          />
        </Stack>
      </Radio.Group>
      <Text size="xs" c="dimmed">
        A run outside its method’s limits always goes to a person. What the machine accepts is shown
        as accepted, never as signed, and you can still review it. This applies at once to the whole
        study, and changes no signature.
      </Text>
    </FormDialog>
  );
}

import { Code, Table, Text, TextInput } from "@mantine/core";
import { useState } from "react";

import type { Study } from "../api/types";
import { FormDialog } from "../shell/FormDialog";
import { useRecordings } from "./recordings";
import { useStudyChange } from "./settings/change";

const EXAMPLES = [
  ["{participant}_{session}_*", "P07_visit2_rest.edf", "participant P07, session visit2"],
  ["{participant}/{task}", "P07/oddball.vhdr", "participant P07, task oddball"],
  ["EEG-{participant}", "EEG-0142.bdf", "participant 0142"],
];

export function NamePatternDialog({ study, onClose }: { study: Study; onClose: () => void }) {
  const [pattern, setPattern] = useState(study.name_pattern ?? "");
  const file = useRecordings(study.id).data?.at(-1)?.file;
  const save = useStudyChange(study.id, { name_pattern: pattern.trim() || null }, onClose);
  return (
    <FormDialog
      title="Participants and sessions from file names"
      size={680}
      action="Save pattern"
      mutation={save}
      onClose={onClose}
    >
      <Text size="sm">
        BIDS names, such as sub-07_ses-2_task-rest_eeg.edf, need no pattern. For other names, write
        one with <Code>{"{participant}"}</Code>, <Code>{"{session}"}</Code> or{" "}
        <Code>{"{task}"}</Code> where those stand, and <Code>*</Code> for any other text.
      </Text>
      <Table fz="xs" withTableBorder data={{ head: ["Pattern", "reads", "as"], body: EXAMPLES }} />
      <TextInput
        label="Name pattern"
        description={file && `One of this study’s files is ${file}`}
        placeholder="None: BIDS names only"
        data-autofocus
        value={pattern}
        onChange={(event) => setPattern(event.target.value)}
      />
      <Text size="xs" c="dimmed">
        It also applies to the files already uploaded, except those that someone has corrected.
      </Text>
    </FormDialog>
  );
}

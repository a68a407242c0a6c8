import {
  Chip,
  Group,
  Modal,
  ScrollArea,
  Stack,
  Text,
  TextInput,
  UnstyledButton,
} from "@mantine/core";
import { Search } from "lucide-react";
import { useState } from "react";

import type { StepDescription } from "../../api/types";
import { Notice } from "../../shell/Notice";
import classes from "./editor.module.css";
import { Help } from "./ParameterFields";

const KINDS = {
  transform: "Filters and transforms",
  channels: "Bad channels",
  times: "Bad epochs and times",
  decompose: "Decompositions",
  components: "Bad components",
  repair: "Repairs and references",
};

function kindOf({ kind, judges }: StepDescription): keyof typeof KINDS {
  if (kind !== "detect") return kind;
  return judges === "channel" ? "channels" : judges === "component" ? "components" : "times";
}

interface Props {
  stage: string;
  steps: StepDescription[];
  onPick: (step: StepDescription) => void;
  onClose: () => void;
}

export function StepPicker({ stage, steps, onPick, onClose }: Props) {
  const [search, setSearch] = useState("");
  const [only, setOnly] = useState("all");
  const words = search.toLowerCase().split(/\s+/);
  const found = steps.filter((step) => {
    const text = [step.name, step.title, step.summary, step.citation, step.package].join(" ");
    return (
      ["all", kindOf(step)].includes(only) &&
      words.every((word) => text.toLowerCase().includes(word))
    );
  });
  return (
    <Modal opened onClose={onClose} size={940} title={`Add a step to the stage “${stage}”`}>
      <Stack gap="xs">
        <TextInput
          aria-label="Search the steps"
          placeholder="Search, as in filter, blink or FASTER"
          data-autofocus
          leftSection={<Search size={14} />}
          value={search}
          onChange={(event) => setSearch(event.target.value)}
        />
        <Chip.Group value={only} onChange={setOnly}>
          <Group gap={6}>
            {Object.entries({ all: "All", ...KINDS }).map(([kind, label]) => (
              <Chip key={kind} value={kind} size="xs">
                {label}
              </Chip>
            ))}
          </Group>
        </Chip.Group>
        <ScrollArea h="60vh" type="auto" offsetScrollbars>
          {found.length === 0 && <Notice text="No step fits. Try another word, or another kind." />}
          {Object.entries(KINDS).map(([kind, label]) => {
            const members = found.filter((step) => kindOf(step) === kind);
            return (
              members.length > 0 && (
                <section key={kind} aria-label={label}>
                  <Text size="xs" fw={600} c="dimmed" px={8} pt="xs">
                    {label}
                  </Text>
                  {members.map((step) => (
                    <Choice key={step.name} step={step} onPick={onPick} />
                  ))}
                </section>
              )
            );
          })}
        </ScrollArea>
      </Stack>
    </Modal>
  );
}

function Choice({ step, onPick }: Pick<Props, "onPick"> & { step: StepDescription }) {
  return (
    <UnstyledButton className={classes.choice} onClick={() => onPick(step)}>
      <Text span size="sm" fw={600} me="xs">
        {step.title}
      </Text>{" "}
      <Text span size="xs" c="dimmed">
        {[step.name, step.citation, step.package && `from the package ${step.package}`]
          .filter(Boolean)
          .join(" · ")}
      </Text>
      <Text component="div" size="xs" lineClamp={2}>
        <Help text={step.summary} />
      </Text>
    </UnstyledButton>
  );
}

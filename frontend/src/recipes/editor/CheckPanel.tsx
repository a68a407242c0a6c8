import { Anchor, Button, Group, Paper, Stack, Text } from "@mantine/core";
import { CircleAlert, CircleCheck, Undo2 } from "lucide-react";

import type { Catalogue, Fault } from "../../api/types";
import { plural } from "../../format";
import { SECTIONS } from "../differences";
import type { Draft } from "./draft";
import type { Checked } from "./useEditor";

interface Props {
  checked: Checked;
  isChecking: boolean;
  /** Only while the form shows. The TOML's fault stands at the text. */
  draft?: Draft;
  catalogue: Catalogue;
  onRevert?: () => void;
}

export function CheckPanel({ checked, isChecking, draft, catalogue, onRevert }: Props) {
  const faults = checked?.faults ?? [];
  const steps = draft?.stages.flatMap((stage) => stage.steps) ?? [];
  const placeOf = ({ place }: Fault) => {
    if (typeof place === "string") return { id: place, label: SECTIONS[place] };
    const step = steps.find(({ id }) => place != null && id === checked?.ids[place]);
    const title = catalogue.steps.find(({ name }) => name === step?.step)?.title;
    return (
      step && { id: `step-${step.id}`, label: `${steps.indexOf(step) + 1}. ${title ?? step.step}` }
    );
  };
  return (
    <Paper component="section" aria-label="Check" aria-busy={isChecking} withBorder p="md">
      <Stack gap={6}>
        <Group
          gap={6}
          fw={600}
          role="status"
          c={!checked ? "dimmed" : faults.length ? "red" : "teal"}
        >
          {checked && (faults.length ? <CircleAlert size={16} /> : <CircleCheck size={16} />)}
          {!checked
            ? "Checking…"
            : faults.length
              ? `${plural(faults.length, "thing")} to correct`
              : "Ready to run"}
        </Group>
        {draft &&
          faults.map((fault, index) => {
            const place = placeOf(fault);
            return (
              <div key={index}>
                {place && (
                  <Anchor
                    component="button"
                    size="sm"
                    ta="left"
                    onClick={() => document.getElementById(place.id)?.scrollIntoView()}
                  >
                    {place.label}
                  </Anchor>
                )}
                <Text size="sm">
                  {fault.parameter && `${fault.parameter}: `}
                  {fault.message}
                </Text>
              </div>
            );
          })}
        {faults.length > 0 && onRevert && (
          <Button size="xs" variant="default" leftSection={<Undo2 size={14} />} onClick={onRevert}>
            Go back to the last version that could run
          </Button>
        )}
      </Stack>
    </Paper>
  );
}

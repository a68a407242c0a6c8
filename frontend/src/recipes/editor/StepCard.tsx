import { ActionIcon, Badge, Group, Stack, Switch, Text, UnstyledButton } from "@mantine/core";
import { ArrowDown, ArrowUp, ChevronDown, ChevronRight, Trash2 } from "lucide-react";

import type { Fault, StepDescription, StepSettings } from "../../api/types";
import { ErrorMessage } from "../../shell/Notice";
import { isSame } from "../differences";
import type { DraftStep } from "./draft";
import classes from "./editor.module.css";
import { Help, ParameterFields } from "./ParameterFields";

interface Props {
  number: number;
  step: DraftStep;
  /** Missing if the step's package is no longer installed. */
  described?: StepDescription;
  /** The step in the origin: null if that has none, and missing if there is no origin. */
  before?: StepSettings | null;
  sentence?: string | null;
  faults: Fault[];
  opened: boolean;
  onToggle: () => void;
  onChange: (step: DraftStep) => void;
  onUp?: () => void;
  onDown?: () => void;
  onRemove: () => void;
}

export function StepCard({ step, described, before, faults, opened, onChange, ...props }: Props) {
  const title = described?.title ?? step.step;
  const general = faults.find(({ parameter }) => !parameter || !opened);
  const isChanged =
    before &&
    (before.enabled !== step.enabled ||
      Object.entries(step.parameters).some(
        ([name, value]) => !isSame(value, before.parameters[name]),
      ));
  const actions = [
    { label: "Move up", Icon: ArrowUp, act: props.onUp },
    { label: "Move down", Icon: ArrowDown, act: props.onDown },
    { label: "Remove", Icon: Trash2, act: props.onRemove },
  ];
  return (
    <Stack
      id={`step-${step.id}`}
      role="group"
      aria-label={title}
      gap="xs"
      className={classes.step}
      data-faulty={faults.length > 0 || undefined}
    >
      <Group wrap="nowrap" align="flex-start" gap={4}>
        <UnstyledButton flex={1} pr="md" aria-expanded={opened} onClick={props.onToggle}>
          <Group gap={6} c={step.enabled ? undefined : "dimmed"}>
            {opened ? <ChevronDown size={14} /> : <ChevronRight size={14} />}
            <Text span size="sm" fw={600}>
              {props.number}. {title}
            </Text>
            <Text span size="xs" c="dimmed">
              {step.step}
            </Text>
            {(isChanged ?? before === null) && (
              <Badge
                component="span"
                size="sm"
                tt="none"
                radius="sm"
                variant="light"
                color="violet"
              >
                {before ? "Changed" : "Added"}
              </Badge>
            )}
          </Group>
          <Text
            component="div"
            size="sm"
            c="dimmed"
            pl={20}
            mih="1lh"
            fs={step.enabled ? undefined : "italic"}
          >
            {step.enabled ? props.sentence : "Switched off"}
          </Text>
        </UnstyledButton>
        <Switch
          size="xs"
          m={5}
          aria-label="Use this step"
          title="Use this step"
          checked={step.enabled}
          onChange={(event) => onChange({ ...step, enabled: event.target.checked })}
        />
        {actions.map(({ label, Icon, act }) => (
          <ActionIcon
            key={label}
            variant="subtle"
            color="gray"
            size={26}
            aria-label={label}
            title={label}
            disabled={!act}
            onClick={act}
          >
            <Icon size={15} />
          </ActionIcon>
        ))}
      </Group>
      {opened && described && (
        <Stack gap="sm" pl={20} pb="xs">
          <Text size="sm">
            <Help text={described.summary} />{" "}
            <Text span size="xs" c="dimmed">
              {[described.citation, described.package && `from the package ${described.package}`]
                .filter(Boolean)
                .join(" · ")}
            </Text>
          </Text>
          {described.parameters.length === 0 && (
            <Text size="xs" c="dimmed">
              This step has nothing to set.
            </Text>
          )}
          <ParameterFields
            parameters={described.parameters}
            values={step.parameters}
            before={before?.parameters}
            faults={faults}
            onChange={(parameters) => onChange({ ...step, parameters })}
          />
        </Stack>
      )}
      {general && (
        <ErrorMessage
          error={new Error([general.parameter, general.message].filter(Boolean).join(": "))}
        />
      )}
    </Stack>
  );
}

import { Anchor, Code, Input, Text } from "@mantine/core";
import { useId } from "react";

import type { Fault, Parameter } from "../../api/types";
import { formatValue, isSame } from "../differences";
import classes from "./editor.module.css";
import { ValueInput } from "./ValueInput";

type Values = Record<string, unknown>;

interface Props {
  parameters: Parameter[];
  values: Values;
  /** The values in the recipe that this one was copied from. */
  before?: Values;
  faults: Fault[];
  onChange: (values: Values) => void;
}

/** A docstring, whose `quoted` names are set as code. */
export function Help({ text }: { text: string }) {
  return text.split("`").map((part, index) =>
    index % 2 ? (
      <Code key={index} fz="inherit" px={2} py={0}>
        {part}
      </Code>
    ) : (
      part
    ),
  );
}

export function ParameterFields({ parameters, ...props }: Props) {
  if (parameters.length === 0) return null;
  return (
    <div className={classes.fields}>
      {parameters.map((parameter) => (
        <Field key={parameter.name} parameter={parameter} {...props} />
      ))}
    </div>
  );
}

function Field({
  parameter,
  values,
  before,
  faults,
  onChange,
}: Omit<Props, "parameters"> & { parameter: Parameter }) {
  const id = useId();
  const { name, label, unit, meaning, bounds, required } = parameter;
  const set = (value: unknown) => onChange({ ...values, [name]: value });
  const error = faults.find((fault) => fault.parameter === name)?.message;
  return (
    <Input.Wrapper
      id={id}
      label={label}
      labelProps={{ title: `${name} in TOML` }}
      required={required}
    >
      <ValueInput
        id={id}
        parameter={parameter}
        value={values[name]}
        invalid={Boolean(error)}
        onChange={set}
      />
      {error && (
        <Text size="xs" c="red" fw={600} mt={4} role="alert">
          {error}
        </Text>
      )}
      {before && !isSame(values[name], before[name]) && (
        <Text size="xs" c="violet" mt={4}>
          Was {formatValue(before[name], unit)}.{" "}
          <Anchor
            component="button"
            inherit
            aria-label={`Restore ${label}`}
            onClick={() => set(before[name])}
          >
            Restore
          </Anchor>
        </Text>
      )}
      <Text size="xs" c="dimmed" my={4}>
        <Help text={meaning} />
        {bounds && ` Allowed: ${bounds}.`}
      </Text>
    </Input.Wrapper>
  );
}

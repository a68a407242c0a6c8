import { TextInput, type TextInputProps } from "@mantine/core";
import { useEffect, useRef } from "react";

import { formatNumber } from "../../format";
import { ambiguityOf, type Edges, millisecondsIn, numberOf } from "../../numbers";

type Unit = "ms" | "Hz" | "s";

const LIMITS = { ms: [-30_000, 30_000], Hz: [0.1, 250], s: [0, Infinity] } as const;

interface Props extends Omit<TextInputProps, "value" | "onChange" | "label"> {
  label: string;
  unit?: Unit;
  limits?: readonly [number, number];
  whole?: boolean;
  optional?: boolean;
  /** What was typed as the start, if this is an end. */
  after?: string;
  value: string;
  onChange: (typed: string) => void;
}

function faultOf({ unit, limits, whole, after = "", value }: Props): string {
  if (!value.trim()) return "";
  const read = unit === "ms" ? millisecondsIn : numberOf;
  const number = read(value);
  const [least, most] = limits ?? LIMITS[unit ?? "s"];
  if (Number.isNaN(number)) return ambiguityOf(value) || "Give a number, with no unit.";
  if (whole && !Number.isInteger(number)) return "Give a whole number.";
  if (number < least) return `The least is ${formatNumber(least)}.`;
  if (number > most) return `The most is ${formatNumber(most)}.`;
  if (number <= read(after)) return `It must be above ${after.trim()}.`;
  if (unit === "ms" && number - read(after) < 1) return "Give milliseconds, not seconds.";
  return "";
}

/** It keeps its form from being sent, so that a fault is told at its field and in its unit. */
export function NumberField(props: Props) {
  const { label, unit, optional, value, onChange, w = 92, description, placeholder } = props;
  const input = useRef<HTMLInputElement>(null);
  const fault = faultOf(props);
  useEffect(() => input.current?.setCustomValidity(fault), [fault]);
  return (
    <TextInput
      ref={input}
      size="xs"
      flex="none"
      autoComplete="off"
      label={unit ? `${label} (${unit})` : label}
      required={!optional}
      withAsterisk={false}
      pattern=".*\S.*"
      inputWrapperOrder={["label", "input", "description"]}
      {...{ w, description, placeholder, value }}
      onChange={(event) => onChange(event.target.value)}
    />
  );
}

interface EdgesProps extends Pick<Props, "w" | "optional" | "placeholder"> {
  unit: "ms" | "Hz";
  labels?: [string, string];
  value: Edges;
  onChange: (edges: Edges) => void;
}

export function EdgeFields({ labels = ["From", "To"], value, onChange, ...shared }: EdgesProps) {
  const [start, end] = value;
  return (
    <>
      <NumberField
        {...shared}
        label={labels[0]}
        value={start}
        onChange={(typed) => onChange([typed, end])}
      />
      <NumberField
        {...shared}
        label={labels[1]}
        after={start}
        value={end}
        onChange={(typed) => onChange([start, typed])}
      />
    </>
  );
}

import { TextInput, type TextInputProps } from "@mantine/core";
import { useEffect, useRef, useState } from "react";

import { ambiguityOf, numberOf } from "../numbers";

export interface NumberBoxProps extends Omit<TextInputProps, "value" | "onChange"> {
  least?: number;
  whole?: boolean;
  /** Text until it is a number. */
  value: number | string;
  onChange: (value: number | string) => void;
}

function parse(typed: string): number | string {
  const number = numberOf(typed);
  return Number.isNaN(number) ? typed.trim() : number;
}

function faultOf(value: number | string, least: number, whole: boolean): string {
  if (value === "") return "";
  if (typeof value === "string") return ambiguityOf(value) || "Give a number, with no unit.";
  if (whole && !Number.isInteger(value)) return "Give a whole number.";
  return value < least ? `The least is ${least}.` : "";
}

/**
 * It keeps its form from being sent with a fault. Mantine's `NumberInput` will not do, as it turns
 * a comma into a point while it is typed, and so "1,000" into 1.
 */
export function NumberBox(props: NumberBoxProps) {
  const { least = -Infinity, whole = false, value, onChange, error, ...rest } = props;
  const input = useRef<HTMLInputElement>(null);
  const [typed, setTyped] = useState(String(value));
  const shown = parse(typed) === value ? typed : String(value);
  const fault = faultOf(parse(shown), least, whole);
  useEffect(() => input.current?.setCustomValidity(fault), [fault]);
  return (
    <TextInput
      {...rest}
      ref={input}
      autoComplete="off"
      error={ambiguityOf(shown) || error}
      value={shown}
      onChange={({ target }) => {
        setTyped(target.value);
        onChange(parse(target.value));
      }}
    />
  );
}

import {
  Group,
  MultiSelect,
  Select,
  Stack,
  Switch,
  TagsInput,
  Text,
  TextInput,
  type TextInputProps,
} from "@mantine/core";
import { useState } from "react";

import type { Parameter } from "../../api/types";
import { numberOf } from "../../numbers";
import { isSame } from "../differences";

const OWN_VALUE = "as set below";

interface Props {
  id?: string;
  parameter: Parameter;
  value: unknown;
  invalid: boolean;
  onChange: (value: unknown) => void;
}

/** What cannot be read stays text, and the server says what is wrong with it. */
function parse(typed: string, type: Parameter["type"]): unknown {
  if (typed.trim() === "") return null;
  if (type === "text") return typed;
  if (type === "other") {
    try {
      return JSON.parse(typed);
    } catch {
      return typed;
    }
  }
  const number = numberOf(typed);
  return Number.isFinite(number) ? number : typed;
}

function asText(value: unknown): string {
  return value == null ? "" : typeof value === "string" ? value : JSON.stringify(value);
}

/** The control that suits a parameter's type. */
export function ValueInput(props: Props) {
  const { id, parameter, value, invalid, onChange } = props;
  const { type, is_list: isList, length, choices, optional, label } = parameter;
  const items: unknown[] = Array.isArray(value) ? value : [];
  const common = {
    id,
    error: invalid,
    placeholder: optional && value == null ? "None" : undefined,
  };
  const options = choices.map((choice) => ({
    value: String(choice),
    label: String(choice).replaceAll("_", " "),
  }));
  const chosen = (option: string | null) => choices.find((one) => String(one) === option) ?? null;
  const setList = (list: unknown[]) =>
    onChange(optional && list.every((item) => item == null) ? null : list);

  if (type === "other") return <TypedInput {...props} ff="monospace" />;
  if (type === "boolean" && !isList) {
    return (
      <Switch
        id={id}
        py={8}
        checked={value === true}
        onChange={(event) => onChange(event.target.checked)}
      />
    );
  }
  if (type === "choice") {
    return isList ? (
      <MultiSelect
        {...common}
        data={options}
        value={items.map(asText)}
        onChange={(list) => setList(list.map(chosen))}
      />
    ) : (
      <Select
        {...common}
        data={options}
        clearable={optional}
        allowDeselect={false}
        value={value == null ? null : asText(value)}
        onChange={(option) => onChange(chosen(option))}
      />
    );
  }
  if (choices.length > 0) {
    const word = choices.find((choice) => choice === value);
    return (
      <Stack gap={6}>
        <Select
          id={id}
          data={[...options, { value: OWN_VALUE, label: OWN_VALUE }]}
          allowDeselect={false}
          value={String(word ?? OWN_VALUE)}
          onChange={(option) => onChange(chosen(option))}
        />
        {word === undefined && (
          <ValueInput {...props} id={undefined} parameter={{ ...parameter, choices: [] }} />
        )}
      </Stack>
    );
  }
  if (length) {
    const places = Array.from({ length }, (_, index) => items[index] ?? null);
    return (
      <Group grow gap={6} wrap="nowrap">
        {places.map((item, index) => (
          <TypedInput
            key={index}
            {...props}
            id={index === 0 ? id : undefined}
            aria-label={`${label} ${index + 1}`}
            value={item}
            onChange={(typed) =>
              setList(places.map((old, place) => (place === index ? typed : old)))
            }
          />
        ))}
      </Group>
    );
  }
  if (!isList) return <TypedInput {...props} />;
  return (
    <TagsInput
      {...common}
      placeholder={items.length ? undefined : "Type each, then press Enter"}
      // A comma in a number may be its decimal mark.
      splitChars={type === "text" ? [","] : [";", " "]}
      value={items.map(asText)}
      onChange={(list) => setList(list.map((typed) => parse(typed, type)))}
    />
  );
}

function TypedInput({
  parameter,
  value,
  invalid,
  onChange,
  ...input
}: Props & Pick<TextInputProps, "ff" | "aria-label">) {
  const { type, unit, optional } = parameter;
  // "0." and "0,5" stay as they were typed, until the value is changed from elsewhere.
  const [typed, setTyped] = useState(asText(value));
  return (
    <TextInput
      {...input}
      error={invalid}
      autoComplete="off"
      placeholder={optional ? "None" : undefined}
      rightSection={unit && <Text size="xs">{unit}</Text>}
      value={isSame(parse(typed, type), value) ? typed : asText(value)}
      onChange={({ target }) => {
        setTyped(target.value);
        onChange(parse(target.value, type));
      }}
    />
  );
}

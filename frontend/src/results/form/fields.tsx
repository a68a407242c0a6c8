import {
  Button,
  CloseButton,
  Group,
  Paper,
  Select,
  type SelectProps,
  Stack,
  Text,
  TextInput,
  type TextInputProps,
} from "@mantine/core";
import { Plus } from "lucide-react";
import type { ReactNode } from "react";

export function Line({ children }: { children: ReactNode }) {
  return (
    <Group gap="xs" align="flex-start" wrap="nowrap">
      {children}
    </Group>
  );
}

interface RowsProps<Row> {
  /** Of one row, such as "cluster". */
  noun: string;
  title: string;
  hint: string;
  rows: Row[];
  blank: Row;
  /** With so many, none can be removed. */
  fewest?: number;
  onChange: (rows: Row[]) => void;
  children: (row: Row, change: (changes: Partial<Row>) => void) => ReactNode;
}

/** A list that people add to, with the fields of each entry. */
export function Rows<Row>({ noun, rows, fewest = 0, onChange, ...list }: RowsProps<Row>) {
  return (
    <Stack gap={6}>
      <Group gap="xs" wrap="nowrap" align="baseline">
        <Text size="sm" fw={600} flex="none">
          {list.title}
        </Text>
        <Text size="xs" c="dimmed" flex={1}>
          {list.hint}
        </Text>
        <Button
          variant="subtle"
          size="compact-xs"
          flex="none"
          leftSection={<Plus size={13} />}
          onClick={() => onChange([...rows, list.blank])}
        >
          Add a {noun}
        </Button>
      </Group>
      {rows.map((row, index) => (
        <Paper
          key={index}
          role="group"
          aria-label={`${noun} ${index + 1}`}
          withBorder
          p="xs"
          pt={4}
        >
          <Group align="flex-start" gap={4} wrap="nowrap">
            <Stack gap={4} flex={1} miw={0}>
              {list.children(row, (changes) => onChange(rows.with(index, { ...row, ...changes })))}
            </Stack>
            <CloseButton
              size="sm"
              mt={28}
              aria-label={`Remove the ${noun}`}
              disabled={rows.length <= fewest}
              onClick={() => onChange(rows.toSpliced(index, 1))}
            />
          </Group>
        </Paper>
      ))}
    </Stack>
  );
}

/** What a required text needs, so that spaces alone do not pass. */
export const REQUIRED = { required: true, withAsterisk: false, pattern: ".*\\S.*", maxLength: 200 };

export function NameField({
  onChange,
  ...props
}: Omit<TextInputProps, "onChange"> & { onChange: (name: string) => void }) {
  return (
    <TextInput
      size="xs"
      w={150}
      flex="none"
      label="Name"
      autoComplete="off"
      {...REQUIRED}
      {...props}
      onChange={(event) => onChange(event.target.value)}
    />
  );
}

interface ChoiceProps<Value extends string> extends Pick<SelectProps, "label" | "w"> {
  /** Each value's label. */
  options: Record<Value, string>;
  value: Value;
  onChange: (value: Value) => void;
}

export function Choice<Value extends string>({ options, onChange, ...props }: ChoiceProps<Value>) {
  return (
    <Select
      size="xs"
      flex="none"
      allowDeselect={false}
      data={Object.entries<string>(options).map(([value, label]) => ({ value, label }))}
      onChange={(value) => value && onChange(value as Value)}
      {...props}
    />
  );
}

import { Autocomplete, Button, CloseButton, Group, Input, Select, Stack } from "@mantine/core";
import { ArrowRight, Plus } from "lucide-react";
import type { ClipboardEvent } from "react";

export type Pair = [from: string, to: string];

/** Rows left empty are passed over. A row that is half filled, or given twice, is an error. */
export function mappingOf(pairs: Pair[], what: string): Record<string, string> {
  const mapping = new Map<string, string>();
  for (const pair of pairs) {
    const [from, to] = [pair[0].trim(), pair[1].trim()];
    if (!from && !to) continue;
    if (!from || !to) throw new Error(`${what}: fill in the row of “${from || to}”, or remove it.`);
    if (mapping.has(from)) throw new Error(`${what}: “${from}” has two rows. Remove one.`);
    mapping.set(from, to);
  }
  return Object.fromEntries(mapping);
}

function pastedPairs(text: string): Pair[] {
  return text
    .split(/[\r\n]+/)
    .filter((line) => line.trim())
    .map((line) => {
      const separator = ["\t", ";", ","].find((one) => line.includes(one)) ?? "\t";
      const [from = "", to = ""] = line.split(separator);
      return [from.trim(), to.trim()];
    });
}

interface Props {
  label: string;
  description: string;
  /** The labels of the two columns, and of the button that adds a row. */
  words: { from: string; to: string; add: string };
  suggestions?: string[];
  /** With these, the second column is a choice. */
  choices?: { value: string; label: string }[];
  pairs: Pair[];
  onChange: (pairs: Pair[]) => void;
}

export function PairsField({ words, suggestions, choices, pairs, onChange, ...wrapper }: Props) {
  const paste = (event: ClipboardEvent, index: number) => {
    const text = event.clipboardData.getData("text").trim();
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    const pasted = pastedPairs(text).map(([from, to]): Pair => {
      if (!choices) return [from, to];
      return [from, choices.find(({ value }) => value === to.toLowerCase())?.value ?? ""];
    });
    onChange(pairs.toSpliced(index, 1, ...pasted));
  };
  return (
    <Input.Wrapper role="group" aria-label={wrapper.label} labelElement="div" {...wrapper}>
      <Stack gap={4} mt={4} mah={210} style={{ overflowY: "auto" }}>
        {pairs.map(([from, to], index) => {
          const second = {
            size: "xs",
            flex: 1,
            "aria-label": words.to,
            placeholder: words.to,
            onChange: (value: string | null) => onChange(pairs.with(index, [from, value ?? ""])),
          };
          return (
            <Group key={index} gap={6} wrap="nowrap">
              <Autocomplete
                size="xs"
                flex={1}
                aria-label={words.from}
                placeholder={words.from}
                data={suggestions}
                limit={100}
                value={from}
                onChange={(value) => onChange(pairs.with(index, [value, to]))}
                onPaste={(event) => paste(event, index)}
              />
              <ArrowRight size={14} />
              {choices ? (
                <Select {...second} allowDeselect={false} data={choices} value={to || null} />
              ) : (
                <Autocomplete {...second} value={to} />
              )}
              <CloseButton
                size="sm"
                aria-label="Remove the row"
                onClick={() => onChange(pairs.toSpliced(index, 1))}
              />
            </Group>
          );
        })}
      </Stack>
      <Button
        mt={4}
        variant="subtle"
        size="compact-xs"
        leftSection={<Plus size={13} />}
        onClick={() => onChange([...pairs, ["", ""]])}
      >
        {words.add}
      </Button>
    </Input.Wrapper>
  );
}

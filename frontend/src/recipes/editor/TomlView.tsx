import { Alert, Button, Group, Paper, Stack, Text, Textarea } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { CircleAlert } from "lucide-react";
import { useRef } from "react";

import type { Fault } from "../../api/types";
import { ErrorMessage } from "../../shell/Notice";
import { readText, TextFileButton } from "../../shell/TextFileButton";
import classes from "./editor.module.css";

const MAX_CHARACTERS = 100_000;

interface Props {
  text: string;
  isChanged: boolean;
  fault?: Fault;
  onChange: (text: string) => void;
}

async function readRecipe(file: File): Promise<string> {
  const text = await readText(file).catch(() => null);
  if (text === null || text.length > MAX_CHARACTERS) {
    throw new Error(`${file.name} is not a recipe. Choose a text file that ends in .toml.`);
  }
  return text.replace(/\r\n?/g, "\n");
}

function selectLine(field: HTMLTextAreaElement, line: number): void {
  const lines = field.value.split("\n");
  const end = lines.slice(0, line).join("\n").length;
  field.focus();
  field.setSelectionRange(end - (lines[line - 1]?.length ?? 0), end);
  field.scrollTop = (field.scrollHeight * line) / lines.length - field.clientHeight / 2;
}

export function TomlView({ text, isChanged, fault, onChange }: Props) {
  const field = useRef<HTMLTextAreaElement>(null);
  const load = useMutation({
    mutationFn: readRecipe,
    onSuccess: (loaded) => {
      if (!isChanged || confirm("Replace your unsaved changes with this file?")) onChange(loaded);
    },
  });
  const line = fault?.line;
  return (
    <Paper withBorder p="md">
      <Stack gap="xs">
        <Group justify="space-between" wrap="nowrap">
          <Text size="sm" c="dimmed">
            The same recipe as text, which you can edit or paste over.
            {/^\s*name\s*=/m.test(text.split(/^\s*\[/m, 1).join()) &&
              " It is saved under the name above, not the one in the text."}
          </Text>
          <TextFileButton size="xs" flex="none" onPick={load.mutate}>
            Load a file
          </TextFileButton>
        </Group>
        <ErrorMessage error={load.error} />
        <Textarea
          ref={field}
          aria-label="The recipe as TOML"
          aria-invalid={Boolean(fault)}
          spellCheck={false}
          wrap="off"
          classNames={{ input: classes.toml }}
          value={text}
          onChange={(event) => onChange(event.target.value)}
        />
        {fault && (
          <Alert color="red" p="xs" icon={<CircleAlert size={16} />} pos="sticky" bottom={8}>
            <Group justify="space-between" wrap="nowrap">
              {fault.message}
              {line && (
                <Button
                  size="compact-xs"
                  variant="default"
                  flex="none"
                  onClick={() => field.current && selectLine(field.current, line)}
                >
                  Show line {line}
                </Button>
              )}
            </Group>
          </Alert>
        )}
      </Stack>
    </Paper>
  );
}

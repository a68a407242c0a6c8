import { Button, Group, Stack, Text, TextInput } from "@mantine/core";
import { useRef, useState } from "react";

import type { Decision, NewOverride } from "../../api/types";
import { useStore } from "../../store";
import { useReview } from "../context";
import { isByPerson, isSame } from "../items";
import { overrideQueue, saveOverride } from "../overrides/queue";
import { useKeys } from "../useKeys";
import classes from "./evidence.module.css";

export function VerdictButtons({ decision, updating }: { decision: Decision; updating: boolean }) {
  const { runId, code } = useReview();
  const { kind, target } = decision;
  const noteField = useRef<HTMLInputElement>(null);
  const [draft, setDraft] = useState<string | null>(null);
  const [noteIsNew, setNoteIsNew] = useState(false);
  const note = draft ?? decision.note ?? "";

  const { waiting, failure } = useStore(overrideQueue);
  const unsaved = waiting.findLast(
    (entry) => entry.runId === runId && isSame(entry.override, decision),
  )?.override;
  const own = unsaved?.verdict ?? (isByPerson(decision) ? decision.verdict : undefined);
  const allowed = { reject: true, keep: !decision.locked, reset: own !== undefined || updating };

  const decide = (verdict: NewOverride["verdict"]) => {
    if (!allowed[verdict]) return;
    const text = verdict === "reset" ? "" : note.trim();
    saveOverride({ runId, code, override: { kind, target, verdict, note: text || null } });
    setDraft(text);
    setNoteIsNew(false);
  };
  const once = (verdict: NewOverride["verdict"]) => (event: KeyboardEvent) => {
    if (!event.repeat) decide(verdict);
  };
  useKeys({
    x: once("reject"),
    r: once("keep"),
    0: once("reset"),
    n: () => noteField.current?.focus(),
  });

  const button = (verdict: NewOverride["verdict"], label: string, key: string) => (
    <Button
      size="xs"
      color="violet"
      variant={own === verdict && verdict !== "reset" ? "filled" : "default"}
      aria-label={label}
      aria-keyshortcuts={key}
      disabled={!allowed[verdict]}
      rightSection={<kbd className={classes.key}>{key}</kbd>}
      onClick={() => decide(verdict)}
    >
      {label}
    </Button>
  );
  const standing = own === "reset" ? undefined : own;
  // A note belongs to a verdict, so one typed afterwards is saved by giving that verdict again.
  const saveNote = () => {
    if (standing && noteIsNew) decide(standing);
  };
  return (
    <Stack gap={6} px={10} pb={10}>
      <Group gap={6} grow>
        {button("reject", "Reject", "X")}
        {button("keep", "Keep", "R")}
        {button("reset", "Reset", "0")}
      </Group>
      <TextInput
        ref={noteField}
        size="xs"
        aria-label="Note"
        placeholder="Note (optional)"
        maxLength={2000}
        value={note}
        onChange={(event) => {
          setDraft(event.target.value);
          setNoteIsNew(true);
        }}
        onKeyDown={({ key, currentTarget }) => {
          if (key === "Enter" || key === "Escape") currentTarget.blur();
        }}
        onBlur={saveNote}
      />
      {noteIsNew && (
        <Text size="xs" c="dimmed">
          {standing
            ? "Press Enter to save the note."
            : "The note is saved when you reject or keep."}
        </Text>
      )}
      {unsaved && failure && (
        <Text size="xs" c="red" fw={600}>
          Your “{unsaved.verdict}” is not saved yet. Use Retry at the top.
        </Text>
      )}
    </Stack>
  );
}

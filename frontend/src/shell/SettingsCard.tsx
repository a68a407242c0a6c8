import { Button, Group, Paper, Stack, Text, Title } from "@mantine/core";
import { Pencil, Plus } from "lucide-react";
import type { ReactNode } from "react";

interface CardProps {
  title: string;
  addLabel: string;
  onAdd?: () => void;
  children: ReactNode;
}

/** A short list of a study's tasks or sites. */
export function SettingsCard({ title, addLabel, onAdd, children }: CardProps) {
  return (
    <Paper component="section" aria-label={title} withBorder p="md" miw={0}>
      <Group justify="space-between" mb="xs" h={30}>
        <Title order={2}>{title}</Title>
        {onAdd && (
          <Button
            variant="subtle"
            size="compact-xs"
            leftSection={<Plus size={13} />}
            onClick={onAdd}
          >
            {addLabel}
          </Button>
        )}
      </Group>
      <Stack gap="xs" mah={320} style={{ overflowY: "auto" }}>
        {children}
      </Stack>
    </Paper>
  );
}

interface EntryProps {
  name: string;
  summary: string;
  onEdit?: () => void;
}

export function SettingsEntry({ name, summary, onEdit }: EntryProps) {
  return (
    <Group wrap="nowrap" align="flex-start" gap="xs">
      <Stack gap={0} flex={1} miw={0}>
        <Text size="sm" fw={600}>
          {name}
        </Text>
        <Text size="xs" c="dimmed">
          {summary}
        </Text>
      </Stack>
      {onEdit && (
        <Button
          variant="subtle"
          size="compact-xs"
          aria-label={`Edit ${name}`}
          leftSection={<Pencil size={12} />}
          onClick={onEdit}
        >
          Edit
        </Button>
      )}
    </Group>
  );
}

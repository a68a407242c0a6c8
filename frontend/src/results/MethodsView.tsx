import { Button, Group, Paper, Stack, Text, Title } from "@mantine/core";
import { useClipboard } from "@mantine/hooks";
import { Check, Copy } from "lucide-react";

import type { Methods } from "../api/types";
import { Fold } from "../shell/Fold";

export function MethodsView({ methods }: { methods: Methods }) {
  const { paragraphs, references, parameters } = methods;
  const clipboard = useClipboard();
  const text = [...paragraphs, "References", ...references].join("\n\n");
  return (
    <>
      <Group wrap="nowrap">
        <Text size="sm" c="dimmed" flex={1}>
          Written from what really ran. Add your amplifier, your cap and your participants.
        </Text>
        {/* Browsers give a page the clipboard only over HTTPS or on loopback. */}
        {window.isSecureContext && (
          <Button
            variant="default"
            size="xs"
            leftSection={clipboard.copied ? <Check size={14} /> : <Copy size={14} />}
            onClick={() => clipboard.copy(text)}
          >
            {clipboard.copied ? "Copied" : "Copy with the references"}
          </Button>
        )}
      </Group>
      <Paper withBorder p="lg">
        <Stack gap="sm" maw={820}>
          {paragraphs.map((paragraph, index) => (
            <Text key={index} size="sm" lh={1.6}>
              {paragraph}
            </Text>
          ))}
          <Title order={3} size="h2">
            References
          </Title>
          <Stack gap={4}>
            {references.map((reference) => (
              <Text key={reference} size="xs" pl={20} style={{ textIndent: -20 }}>
                {reference}
              </Text>
            ))}
          </Stack>
          <div>
            {Object.entries(parameters).map(([heading, lines]) => (
              <Fold key={heading} title={heading}>
                {lines.map((line, index) => (
                  <Text key={index} size="xs">
                    {index + 1}. {line}
                  </Text>
                ))}
              </Fold>
            ))}
          </div>
        </Stack>
      </Paper>
    </>
  );
}

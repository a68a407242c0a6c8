import { ActionIcon, Code, Group, Tooltip } from "@mantine/core";
import { useClipboard } from "@mantine/hooks";
import { Check, Copy } from "lucide-react";

export function CopyField({ label, value }: { label: string; value: string }) {
  const clipboard = useClipboard();
  return (
    <Group gap={6} wrap="nowrap" align="flex-start">
      <Code flex={1} p={8} style={{ userSelect: "all", overflowWrap: "anywhere" }}>
        {value}
      </Code>
      {/* Browsers give a page the clipboard only over HTTPS or on loopback. */}
      {window.isSecureContext && (
        <Tooltip label={clipboard.copied ? "Copied" : "Copy"}>
          <ActionIcon
            variant="default"
            size={34}
            aria-label={`Copy ${label}`}
            onClick={() => clipboard.copy(value)}
          >
            {clipboard.copied ? <Check size={15} /> : <Copy size={15} />}
          </ActionIcon>
        </Tooltip>
      )}
    </Group>
  );
}

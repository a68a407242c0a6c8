import { ActionIcon, Menu } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { ImageDown } from "lucide-react";

import type { ImageFormat } from "./saving";

const LABELS: Record<ImageFormat, string> = { svg: "Save as SVG", png: "Save as PNG" };

/** In the corner of its positioned parent, where no chart has a title or a legend. */
export function SaveMenu({ onSave }: { onSave: (format: ImageFormat) => Promise<void> }) {
  const saving = useMutation({ mutationFn: onSave });
  return (
    <Menu position="top-end" shadow="md">
      <Menu.Target>
        <ActionIcon
          pos="absolute"
          right={2}
          bottom={0}
          variant="subtle"
          color={saving.isError ? "red" : "gray"}
          size="sm"
          aria-label="Save the chart"
          title={saving.isError ? "The chart could not be saved. Try again." : "Save the chart"}
          loading={saving.isPending}
        >
          <ImageDown size={13} />
        </ActionIcon>
      </Menu.Target>
      <Menu.Dropdown>
        {(["svg", "png"] as const).map((format) => (
          <Menu.Item key={format} onClick={() => saving.mutate(format)}>
            {LABELS[format]}
          </Menu.Item>
        ))}
      </Menu.Dropdown>
    </Menu>
  );
}

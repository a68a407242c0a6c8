import { Button, Group } from "@mantine/core";
import { Files, Folder } from "lucide-react";
import { type ChangeEvent, useRef } from "react";

import { filesOf, type PickedFiles } from "./pickedFiles";

interface Props {
  labels: { files: string; folder: string };
  onPick: (files: Promise<PickedFiles>) => void;
}

/** Two buttons, because no browser has one dialog for both files and folders. */
export function FilePickers({ labels, onPick }: Props) {
  const fileInput = useRef<HTMLInputElement>(null);
  const folderInput = useRef<HTMLInputElement>(null);
  const pick = (event: ChangeEvent<HTMLInputElement>) => {
    onPick(filesOf(event.nativeEvent));
    event.target.value = "";
  };
  return (
    <Group gap="xs" wrap="nowrap">
      <Button
        size="xs"
        variant="default"
        leftSection={<Files size={14} />}
        onClick={() => fileInput.current?.click()}
      >
        {labels.files}
      </Button>
      <Button
        size="xs"
        variant="default"
        leftSection={<Folder size={14} />}
        onClick={() => folderInput.current?.click()}
      >
        {labels.folder}
      </Button>
      <input ref={fileInput} type="file" multiple hidden onChange={pick} />
      <input ref={folderInput} type="file" hidden onChange={pick} {...{ webkitdirectory: "" }} />
    </Group>
  );
}

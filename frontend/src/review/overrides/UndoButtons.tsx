import { ActionIcon, Group } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { History, type LucideIcon, Redo2, Undo2 } from "lucide-react";

import { useStore } from "../../store";
import { useReview } from "../context";
import { useStanding } from "../standing";
import { useKeys } from "../useKeys";
import { HistoryDrawer } from "./HistoryDrawer";
import { overrideQueue, saveChange } from "./queue";

export function UndoButtons() {
  const { runId, code, mayReview } = useReview();
  const standing = useStanding(runId);
  const last = useStore(
    overrideQueue,
    ({ waiting, ahead }) => [...ahead, ...waiting].findLast((one) => one.runId === runId)?.change,
  );
  const [historyIsOpen, history] = useDisclosure();

  // Until the server has answered, it cannot be known whether another step is left.
  const possible = {
    undo: mayReview && (last !== undefined || standing?.can_undo),
    redo: mayReview && (last === undefined ? standing?.can_redo : typeof last === "string"),
  };
  const step = (change: "undo" | "redo") => () => {
    if (possible[change]) saveChange(runId, code, change);
  };
  useKeys({ "ctrl+z": step("undo"), "ctrl+shift+z": step("redo"), h: history.open });

  const button = (label: string, keys: string, Icon: LucideIcon, act: () => void, on?: boolean) => (
    <ActionIcon
      variant="default"
      size={22}
      aria-label={label}
      title={`${label} (${keys})`}
      disabled={!on}
      onClick={act}
    >
      <Icon size={13} />
    </ActionIcon>
  );
  return (
    <Group gap={4} ml="auto" wrap="nowrap">
      {button("Undo", "Ctrl+Z", Undo2, step("undo"), possible.undo)}
      {button("Redo", "Ctrl+Shift+Z", Redo2, step("redo"), possible.redo)}
      {button("History", "H", History, history.open, true)}
      <HistoryDrawer opened={historyIsOpen} onClose={history.close} />
    </Group>
  );
}

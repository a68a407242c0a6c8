import { ActionIcon, Group, Kbd, Modal, SimpleGrid, Stack, Table, Text } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { CircleHelp } from "lucide-react";

import type { Decision } from "../../api/types";
import { unflagged } from "../items";
import { useKeys } from "../useKeys";
import { VerdictMark } from "../VerdictMark";

const KEYS: [keys: string[], effect: string][] = [
  [["J", "K"], "Next and previous item"],
  [["X", "R", "0"], "Reject, keep, back to the machine’s verdict"],
  [["N"], "Write a note"],
  [["Esc"], "Clear the selection"],
  [["B"], "Hold for the signal before cleaning"],
  [["←", "→"], "Move in time; with Shift, a whole window"],
  [["↑", "↓"], "Move through the channels"],
  [["PgUp", "PgDn"], "A page of channels"],
  [["+", "−"], "Larger and smaller traces"],
  [["[", "]"], "Shorter and longer window"],
  [["?"], "This help"],
];

const ADVICE = { criterion: "", value: 1, threshold: 0, margin: 1, group: null, advisory: true };

const MARKS: [Partial<Decision>, meaning: string][] = [
  [{ verdict: "keep", by: "machine", doubt: 0 }, "Kept by the machine"],
  [{ verdict: "keep", by: "machine", doubt: 1 }, "Kept, but close to a threshold"],
  [{ evidence: [ADVICE] }, "Past a threshold, but kept: the recipe only gives advice"],
  [
    { verdict: "reject", by: "machine", doubt: 0 },
    "Rejected by the machine; striped in the traces",
  ],
  [{ verdict: "keep", by: "a person", doubt: 0 }, "Kept by a person"],
  [
    { verdict: "reject", by: "a person", doubt: 0 },
    "Rejected by a person; cross-hatched in the traces",
  ],
];

export function Help() {
  const [opened, dialog] = useDisclosure();
  useKeys({ "?": dialog.open });
  return (
    <>
      <ActionIcon
        variant="default"
        size={30}
        aria-label="Keys and marks"
        title="Keys and marks (?)"
        onClick={dialog.open}
      >
        <CircleHelp size={15} />
      </ActionIcon>
      <Modal opened={opened} onClose={dialog.close} title="Keys and marks" size={880}>
        <SimpleGrid cols={2} spacing="xl">
          <Table verticalSpacing={4} horizontalSpacing={0}>
            <Table.Tbody>
              {KEYS.map(([keys, effect]) => (
                <Table.Tr key={effect}>
                  <Table.Td w={120}>
                    {keys.map((key) => (
                      <Kbd key={key} size="sm" mr={4}>
                        {key}
                      </Kbd>
                    ))}
                  </Table.Td>
                  <Table.Td>{effect}</Table.Td>
                </Table.Tr>
              ))}
            </Table.Tbody>
          </Table>
          <Stack gap="xs">
            {MARKS.map(([decision, meaning]) => (
              <Group key={meaning} gap="xs" wrap="nowrap">
                <VerdictMark
                  size={16}
                  decision={{ ...unflagged({ kind: "cell", target: "" }), ...decision }}
                />
                {meaning}
              </Group>
            ))}
            <Text size="sm" mt="sm">
              In the traces, click a channel’s name, an epoch’s number, or a trace inside an epoch:
              that is a cell, unless a stretch or a span lies there. Positive is up.
            </Text>
            <Text size="sm">
              A rejected channel, cell or stretch is interpolated, a rejected component is
              subtracted, and a rejected epoch is left out. An override changes no other decision.
            </Text>
          </Stack>
        </SimpleGrid>
      </Modal>
    </>
  );
}

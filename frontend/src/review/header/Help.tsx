import { ActionIcon, Group, Kbd, Modal, SimpleGrid, Stack, Table, Text } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { CircleHelp } from "lucide-react";

import type { Decision } from "../../api/types";
import { unflagged } from "../items";
import { useKeys } from "../useKeys";
import { VerdictMark } from "../VerdictMark";

const KEYS: Record<string, [keys: string[], effect: string][]> = {
  Select: [
    [["J", "K"], "Next and previous item; with Shift, add it"],
    [[".", ","], "Next and previous of a channel’s stretches"],
    [["A"], "Select all of a channel’s stretches"],
    [["Esc"], "Clear the selection"],
    [["H"], "History"],
    [["G"], "Go on to the next recording without signing"],
    [["?"], "This help"],
  ],
  Decide: [
    [["X", "R", "0"], "Reject, keep, back to the machine’s verdict"],
    [["N"], "A note on the selection, or else on the recording"],
    [["Ctrl+Z"], "Undo; with Shift, redo"],
    [["D"], "Dismiss an override that was not carried over"],
  ],
  Sign: [
    [["1", "2", "3"], "Good, OK, bad"],
    [["Enter"], "Sign, and open the next recording"],
    [["O"], "Reopen a signed review"],
    [["F"], "Rerun, with ICA fitted afresh"],
  ],
  Look: [
    [["B"], "Hold for the signal before cleaning"],
    [["P"], "Preview a component’s other verdict"],
    [["C"], "Channels or components as rows"],
    [["←", "→"], "Move in time; with Shift, a whole window"],
    [["↑", "↓"], "Move through the channels"],
    [["PgUp", "PgDn"], "A page of channels"],
    [["+", "−"], "Larger and smaller traces"],
    [["[", "]"], "Shorter and longer window"],
  ],
  Mark: [
    [["drag"], "Reject a span; with Shift, a stretch of one channel"],
    [
      ["M"],
      "Mark a span by keys; with Shift, a stretch. ← and → move it, with Shift its end; Enter rejects",
    ],
    [["Ctrl+click"], "Add to the selection; in a list, Shift adds a range"],
  ],
};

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

export function Help({ mayChange }: { mayChange: boolean }) {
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
      <Modal opened={opened} onClose={dialog.close} title="Keys and marks" size={1240}>
        <SimpleGrid cols={3} spacing="xl" fz="sm">
          <Keys titles={mayChange ? ["Select", "Decide", "Sign"] : ["Select"]} />
          <Keys titles={mayChange ? ["Look", "Mark"] : ["Look"]} />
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
              The bar beside an item is the machine’s doubt, which is highest at a threshold. In “To
              check”, two ticks replace it once you have looked at the item.
            </Text>
            <Text size="sm">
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

function Keys({ titles }: { titles: string[] }) {
  return (
    <Stack gap="sm">
      {titles.map((title) => (
        <Table key={title} verticalSpacing={3} horizontalSpacing={0} fz="xs" captionSide="top">
          <Table.Caption ta="left" fw={600} mb={2}>
            {title}
          </Table.Caption>
          <Table.Tbody>
            {KEYS[title]?.map(([keys, effect]) => (
              <Table.Tr key={effect}>
                <Table.Td w={104}>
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
      ))}
    </Stack>
  );
}

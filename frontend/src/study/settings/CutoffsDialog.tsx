import { Button, Table, Text } from "@mantine/core";
import { useState } from "react";

import type { Cutoffs, Study } from "../../api/types";
import { FormDialog } from "../../shell/FormDialog";
import { useStudyChange } from "./change";
import { isPercent, type Percent, PercentInput, percentOf, shareOf } from "./PercentInput";

type Name = keyof Cutoffs;
type Pair<Value> = Record<"good" | "bad", Value>;

const FIGURES: Record<Name, { label: string; meaning: string }> = {
  oha: { label: "OHA", meaning: "Values beyond ±30 µV" },
  thv: { label: "THV", meaning: "Time with an SD across channels over 30 µV" },
  chv: { label: "CHV", meaning: "Channels with an SD over 30 µV" },
  rbc: { label: "RBC", meaning: "Channels rejected and interpolated" },
  time_kept: { label: "Time kept", meaning: "Epochs kept. It does not enter the rating." },
};
const NAMES = Object.keys(FIGURES) as Name[];

function convert<From, To>(all: Record<Name, Pair<From>>, change: (value: From) => To) {
  return Object.fromEntries(
    NAMES.map((name) => [name, { good: change(all[name].good), bad: change(all[name].bad) }]),
  ) as Record<Name, Pair<To>>;
}

export function CutoffsDialog({ study, onClose }: { study: Study; onClose: () => void }) {
  const [typed, setTyped] = useState(convert(study.cutoffs, percentOf));
  const save = useStudyChange(study.id, { cutoffs: convert(typed, shareOf) }, onClose);
  // The server fills in what is left out.
  const restore = useStudyChange(study.id, { cutoffs: {} as Cutoffs }, onClose);
  const field = (name: Name, side: keyof Pair<Percent>) => {
    const word = (side === "good") === (name === "time_kept") ? "from" : "under";
    return (
      <Table.Td w={140}>
        <PercentInput
          size="xs"
          aria-label={`${FIGURES[name].label} is ${side} ${word}`}
          leftSection={
            <Text size="xs" c="dimmed">
              {word}
            </Text>
          }
          leftSectionWidth={52}
          leftSectionPointerEvents="none"
          value={typed[name][side]}
          onChange={(value) => setTyped({ ...typed, [name]: { ...typed[name], [side]: value } })}
        />
      </Table.Td>
    );
  };
  return (
    <FormDialog
      title="Cut-offs of the machine’s rating"
      size={660}
      action="Save cut-offs"
      mutation={{ ...save, error: save.error ?? restore.error }}
      disabled={!NAMES.every((name) => Object.values(typed[name]).every(isPercent))}
      aside={
        <Button variant="subtle" loading={restore.isPending} onClick={() => restore.mutate()}>
          Go back to the defaults
        </Button>
      }
      onClose={onClose}
    >
      <Text size="sm">
        The worst of OHA, THV, CHV and RBC gives the rating. Between its cut-offs a figure is ok.
        The first three are taken at 1–40 Hz, with 7–14 Hz left out.
      </Text>
      <Table verticalSpacing={6}>
        <Table.Thead>
          <Table.Tr>
            <Table.Th>Figure</Table.Th>
            <Table.Th>Good</Table.Th>
            <Table.Th>Bad</Table.Th>
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {NAMES.map((name) => (
            <Table.Tr key={name}>
              <Table.Td>
                {FIGURES[name].label}
                <Text size="xs" c="dimmed">
                  {FIGURES[name].meaning}
                </Text>
              </Table.Td>
              {field(name, "good")}
              {field(name, "bad")}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
      <Text size="xs" c="dimmed">
        All recordings are rated again at once. None is cleaned again, and no signature changes.
      </Text>
    </FormDialog>
  );
}

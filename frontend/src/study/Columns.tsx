import { Table, type TableThProps, UnstyledButton } from "@mantine/core";
import { ArrowDown, ArrowUp, ChevronsUpDown } from "lucide-react";
import type { ReactNode } from "react";

import { useMay } from "../people/roles";
import { changeQueueView, type Sort, useQueueView } from "./queueView";
import classes from "./study.module.css";

/** These start with the most. The others start with the first of the alphabet, or of the work. */
const DESCENDING: Sort[] = ["rating", "doubt"];

export function Columns({ studyId, children }: { studyId: string; children: ReactNode }) {
  const view = useQueueView(studyId);
  const seesFiles = useMay(studyId, "upload");
  const sortable = (sort: Sort, label: string, props: TableThProps) => {
    const isChosen = sort === view.sort;
    const descends = DESCENDING.includes(sort) !== view.reversed;
    const Icon = !isChosen ? ChevronsUpDown : descends ? ArrowDown : ArrowUp;
    return (
      <Table.Th
        aria-sort={isChosen ? (descends ? "descending" : "ascending") : undefined}
        {...props}
      >
        <UnstyledButton
          className={classes.sorter}
          onClick={() => changeQueueView(studyId, { sort, reversed: isChosen && !view.reversed })}
        >
          {label}
          <Icon size={12} />
        </UnstyledButton>
      </Table.Th>
    );
  };
  return (
    <Table.ScrollContainer minWidth={1280} type="native">
      <Table horizontalSpacing={8} verticalSpacing={7} layout="fixed" withRowBorders={false}>
        <Table.Caption fz="xs" ta="right" px={8} my={6}>
          The rating and the counts are the run’s own. Later overrides do not change them.
        </Table.Caption>
        <Table.Thead fz="xs" c="dimmed">
          <Table.Tr>
            <Table.Th w={40} aria-label="Selected" />
            {sortable("code", "Code", { w: 72 })}
            <Table.Th>{seesFiles ? "File" : "The site’s note"}</Table.Th>
            {sortable("site", "Site", { w: "7%" })}
            {sortable("participant", "Participant", { w: 98 })}
            {seesFiles && <Table.Th w={64}>Session</Table.Th>}
            <Table.Th w="6.5%">Task</Table.Th>
            {sortable("status", "Status", { w: 184 })}
            {sortable("rating", "Machine’s rating", {
              w: 92,
              title: "Before any override. Ties go by close calls.",
            })}
            {sortable("doubt", "Close calls", {
              w: 64,
              ta: "right",
              title: "The machine’s decisions that lie close to their thresholds",
            })}
            <Table.Th w={74} ta="right">
              Channels kept
            </Table.Th>
            <Table.Th w={80} ta="right">
              Epochs kept
            </Table.Th>
            <Table.Th w={94} ta="right">
              Components removed
            </Table.Th>
            <Table.Th w={152} aria-label="Actions" />
          </Table.Tr>
        </Table.Thead>
        {children}
      </Table>
    </Table.ScrollContainer>
  );
}

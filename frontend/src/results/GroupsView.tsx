import { Group, Paper, Table, Text, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { TriangleAlert } from "lucide-react";
import { useState } from "react";

import { api, body } from "../api/client";
import type { Groups } from "../api/types";
import { plural } from "../format";
import { Confirmed } from "../shell/Confirmed";
import { Awaiting, ErrorMessage, Warning } from "../shell/Notice";
import { TableHead } from "../shell/TableHead";
import { readText, TextFileButton } from "../shell/TextFileButton";
import { usePages } from "../shell/usePages";
import { followChange, useGroups } from "./queries";

const ROUTE = "/api/v1/studies/{study_id}/groups";

export function GroupsView({ studyId }: { studyId: string }) {
  const query = useGroups(studyId);
  const [column, setColumn] = useState("");
  const params = { path: { study_id: studyId } };
  const upload = useMutation({
    mutationFn: async (file: File) => {
      const table = { text: await readText(file), group_column: column.trim() || "group" };
      await body(api.PUT(ROUTE, { params, body: table }));
      await followChange(studyId);
    },
  });
  const remove = async () => {
    await body(api.DELETE(ROUTE, { params }));
    await followChange(studyId);
  };
  const groups = query.data;
  if (!groups) return <Awaiting query={query} what="the groups" />;
  return (
    <>
      <Text size="sm" maw={820}>
        Give a CSV or TSV file with the columns <b>participant_id</b> and <b>group</b>, and{" "}
        <b>site</b> if two sites use one id. BIDS’s participants.tsv will do. No other column is
        kept, and reviewers never see the groups.
      </Text>
      <Group gap="xs" align="flex-end">
        <TextInput
          size="xs"
          label="Column with the groups"
          placeholder="group"
          value={column}
          onChange={(event) => setColumn(event.target.value)}
        />
        <TextFileButton size="xs" me="auto" loading={upload.isPending} onPick={upload.mutate}>
          {groups.n_rows > 0 ? "Replace the table" : "Choose the table"}
        </TextFileButton>
        {groups.n_rows > 0 && (
          <Confirmed action="Remove the table" title="Remove the groups?" act={remove}>
            The results are computed again with no groups. Releases keep theirs.
          </Confirmed>
        )}
      </Group>
      <ErrorMessage error={upload.error} />
      <Matches groups={groups} />
    </>
  );
}

const PAGE_SIZE = 100;

function Matches({ groups }: { groups: Groups }) {
  const { participants, unmatched, without_id: withoutId, n_rows: nRows } = groups;
  const nGrouped = participants.filter(({ group }) => group).length;
  const { onPage, pager } = usePages(
    participants.toSorted((a, b) => Number(Boolean(a.group)) - Number(Boolean(b.group))),
    PAGE_SIZE,
  );
  const sizes = groups.groups.map(({ name, n_participants: size }) => `${size} in ${name}`);
  return (
    <>
      {unmatched.length > 0 && (
        <Warning icon={<TriangleAlert size={16} />}>
          <b>{plural(unmatched.length, "row")} matched nobody,</b> but will count for later uploads.
          {unmatched.slice(0, 20).map(({ line, participant, site, reason }) => (
            <div key={line}>
              Line {line}, {participant}
              {site && ` at ${site}`}: {reason}
            </div>
          ))}
          {unmatched.length > 20 && `And ${unmatched.length - 20} more.`}
        </Warning>
      )}
      {withoutId.length > 0 && (
        <Warning icon={<TriangleAlert size={16} />}>
          <b>With no participant id, and so no group:</b> {withoutId.join(", ")}. Give the id in a
          recording’s details.
        </Warning>
      )}
      {participants.length > 0 && (
        <Paper withBorder p="sm">
          <Text size="sm" mb={6}>
            <b>
              {nGrouped} of {plural(participants.length, "participant")} in a group
            </b>
            {sizes.length > 0 && `: ${sizes.join(", ")}`}
          </Text>
          <Table verticalSpacing={3} aria-label="Participants">
            <TableHead texts={["Code", "Participant", "Site", "Group"]} />
            <Table.Tbody>
              {onPage.map(({ code, participant, site, group }) => (
                <Table.Tr key={code}>
                  <Table.Td>{code}</Table.Td>
                  <Table.Td>{participant}</Table.Td>
                  <Table.Td>{site}</Table.Td>
                  <Table.Td c={group ? undefined : nRows > 0 ? "orange" : "dimmed"}>
                    {group ?? "None"}
                  </Table.Td>
                </Table.Tr>
              ))}
            </Table.Tbody>
          </Table>
          {pager}
        </Paper>
      )}
    </>
  );
}

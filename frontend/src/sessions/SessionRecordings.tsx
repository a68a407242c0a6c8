import { Anchor, Table } from "@mantine/core";
import { Link } from "react-router";

import { api, body } from "../api/client";
import type { Recording } from "../api/types";
import { useMay } from "../people/roles";
import { Confirmed } from "../shell/Confirmed";
import { TableHead } from "../shell/TableHead";
import { usePages } from "../shell/usePages";
import { refreshStudy } from "../studies/queries";
import { recordingLink, Status } from "../study/status";

const PAGE_SIZE = 20;

export function SessionRecordings({
  studyId,
  recordings,
}: {
  studyId: string;
  recordings: Recording[];
}) {
  const coordinates = useMay(studyId, "coordinate");
  const { onPage, pager } = usePages(recordings, PAGE_SIZE);
  const takeOut = async ({ id }: Recording) => {
    const params = { path: { recording_id: id } };
    await body(api.DELETE("/api/v1/recordings/{recording_id}/assignment", { params }));
    await refreshStudy(studyId);
  };
  return (
    <>
      <Table mt="xs" verticalSpacing={4}>
        <TableHead texts={["Code", "Site", "Task", "Reviewers", "Status"]} actions />
        <Table.Tbody>
          {onPage.map((one) => (
            <Table.Tr key={one.id}>
              <Table.Td>
                <Anchor component={Link} to={recordingLink(one)} size="sm" fw={600}>
                  {one.code}
                </Anchor>
              </Table.Td>
              <Table.Td>{one.site ?? "–"}</Table.Td>
              <Table.Td>{one.task}</Table.Td>
              <Table.Td>{one.review?.assignment?.reviewers.join(" and ")}</Table.Td>
              <Table.Td>
                <Status recording={one} />
              </Table.Td>
              <Table.Td ta="right">
                {coordinates && one.review?.assignment?.agree === null && (
                  <Confirmed
                    action="Take out"
                    title={`Take ${one.code} out?`}
                    act={() => takeOut(one)}
                  >
                    Its reviews stay, and are no longer blind. The last one signed becomes final.
                  </Confirmed>
                )}
              </Table.Td>
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
      {pager}
    </>
  );
}

import { Anchor, Table, Text } from "@mantine/core";

import type { Raters, ReviewSession } from "../api/types";
import { formatQuantity } from "../format";
import { Awaiting, Notice } from "../shell/Notice";
import { TableHead } from "../shell/TableHead";
import { useAgreement } from "./queries";

const SUBJECTS = {
  channel: "Channels",
  epoch: "Epochs",
  component: "Components",
  verdict: "Verdicts",
};

export function AgreementTable({ studyId, session }: { studyId: string; session: ReviewSession }) {
  const query = useAgreement(studyId, session);
  if (!query.data) return <Awaiting query={query} what="the agreement" />;
  if (query.data.length === 0) {
    const who = session.per_recording === 2 ? "both reviewers have" : "a reviewer has";
    return <Notice text={`Agreement is shown here once ${who} signed a recording.`} />;
  }
  return (
    <>
      <Table aria-label="Agreement" verticalSpacing={4}>
        <TableHead texts={["Agreement of"]} numbers={["Recordings", ...Object.values(SUBJECTS)]} />
        <Table.Tbody>
          {query.data.map(({ first, second, n_recordings: count, agreement }) => (
            <Table.Tr key={JSON.stringify([first, second])}>
              <Table.Th scope="row" fw={second ? 600 : 400}>
                {first} and {second ?? "the machine"}
              </Table.Th>
              <Table.Td ta="right">{count}</Table.Td>
              {Object.keys(SUBJECTS).map((subject) => (
                <Cell key={subject} agreement={agreement[subject]} />
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
      <Text size="xs" c="dimmed" mt={6}>
        Cohen’s κ, and the share of items with the same verdict. κ is undefined where every item got
        one and the same verdict. Both reviewers start from the machine’s decisions, which raises
        their agreement.{" "}
        <Anchor
          inherit
          underline="always"
          href={`/api/v1/review-sessions/${session.id}/agreement.csv`}
        >
          Download CSV
        </Anchor>
      </Text>
    </>
  );
}

function Cell({ agreement }: { agreement?: Raters["agreement"][string] }) {
  if (!agreement?.n) return <Table.Td ta="right">–</Table.Td>;
  const { kappa, raw, n } = agreement;
  return (
    <Table.Td ta="right">
      <div>{kappa === null ? "κ undefined" : `κ ${kappa.toFixed(2).replace("-", "−")}`}</div>
      <Text size="xs" c="dimmed">
        {formatQuantity(raw, "%")} of {n}
      </Text>
    </Table.Td>
  );
}

import { Anchor, Drawer, Table, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { Link } from "react-router";

import { api, body } from "../../api/client";
import type { OverrideRecord, Signature } from "../../api/types";
import { formatDuration, formatMoment } from "../../format";
import { Awaiting } from "../../shell/Notice";
import { TableHead } from "../../shell/TableHead";
import { useReview } from "../context";
import { nameOf } from "../items";
import { reviewed } from "../queries";
import { useStanding } from "../standing";

const ACTIONS = {
  override: "",
  undo: "Undo: ",
  redo: "Redo: ",
  carry: "Carried over: ",
  agree: "Adjudication began: ",
};
const ENDINGS = {
  override: "reopened by an override",
  reopening: "reopened",
  signature: "replaced",
};
const VERDICTS = { reject: "rejected", keep: "kept", reset: "back to the machine" };

export function HistoryDrawer({ opened, onClose }: { opened: boolean; onClose: () => void }) {
  return (
    <Drawer
      opened={opened}
      onClose={onClose}
      title="History"
      position="right"
      size={680}
      closeButtonProps={{ "aria-label": "Close" }}
    >
      <History onClose={onClose} />
      <EarlierRun />
    </Drawer>
  );
}

function EarlierRun() {
  const earlier = useStanding(useReview().runId)?.carried_from;
  if (!earlier) return null;
  return (
    <Text size="xs" mt="md">
      This review goes on from that of{" "}
      <Anchor component={Link} inherit underline="always" to={`?run=${earlier}`}>
        an earlier run
      </Anchor>
      , which keeps its own history.
    </Text>
  );
}

function History({ onClose }: { onClose: () => void }) {
  const { runId } = useReview();
  const signatures = useStanding(runId)?.signatures ?? [];
  const params = { path: { run_id: runId } };
  const query = useQuery({
    queryKey: [...reviewed(runId), "history"],
    queryFn: () => body(api.GET("/api/v1/runs/{run_id}/overrides", { params })),
  });
  if (!query.data) return <Awaiting query={query} what="the history" />;

  const events = [...query.data.items, ...signatures]
    .toSorted((a, b) => Date.parse(a.created_at) - Date.parse(b.created_at))
    .reverse();
  if (events.length === 0) return <Text c="dimmed">Nothing has been changed or signed yet.</Text>;
  return (
    <Table fz="xs" verticalSpacing={5} stickyHeader stickyHeaderOffset={60}>
      <TableHead texts={["When", "Who", "What", "Was", "Note"]} />
      <Table.Tbody>
        {events.map((event, index) => (
          <Table.Tr key={index}>
            <Table.Td style={{ whiteSpace: "nowrap" }}>{formatMoment(event.created_at)}</Table.Td>
            <Table.Td>{event.by}</Table.Td>
            {"target" in event ? (
              <Override record={event} onVisit={onClose} />
            ) : (
              <Signed {...event} />
            )}
            <Table.Td style={{ overflowWrap: "anywhere" }}>{event.note}</Table.Td>
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}

function Override({ record, onVisit }: { record: OverrideRecord; onVisit: () => void }) {
  const { visit } = useReview();
  return (
    <>
      <Table.Td>
        {ACTIONS[record.action]}
        <Anchor
          component="button"
          inherit
          onClick={() => {
            visit(record);
            onVisit();
          }}
        >
          {nameOf(record)}
        </Anchor>{" "}
        {VERDICTS[record.verdict]}
      </Table.Td>
      <Table.Td>
        {record.replaced && record.action !== "carry" ? VERDICTS[record.replaced] : "–"}
      </Table.Td>
    </>
  );
}

function Signed({
  run_id: signedRun,
  verdict,
  seconds,
  ended_at: ended,
  ended_by: cause,
}: Signature) {
  return (
    <Table.Td colSpan={2}>
      <b>Signed as {verdict}</b>
      {signedRun !== useReview().runId && " on another run"} after {formatDuration(seconds)}
      {ended && cause && `; ${ENDINGS[cause]} ${formatMoment(ended)}`}
    </Table.Td>
  );
}

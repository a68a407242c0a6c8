import { Anchor, Button, Group, SegmentedControl, Table, Text } from "@mantine/core";
import { useState } from "react";
import { Link } from "react-router";

import type { Job, Operation } from "../api/types";
import { formatMoment, formatSince } from "../format";
import { JobButton } from "../jobs/SteerButton";
import { Awaiting, Notice } from "../shell/Notice";
import { TableHead } from "../shell/TableHead";
import { RunProgress } from "../study/status";
import { Card } from "./Card";
import { refreshOperation, useJobs } from "./queries";

type State = Job["state"];

const KINDS: Record<Job["kind"], string> = {
  clean: "Cleaning",
  try: "Try",
  rerun: "Rerun",
  tune: "Tuning",
  summarise: "Results",
  release: "Release",
};

const STATES: Record<State, { label: string; headings: string[]; empty: string }> = {
  running: { label: "Running", headings: ["Stage", "Worker", "For"], empty: "No job is running." },
  queued: { label: "Queued", headings: ["Remark", "Waiting for"], empty: "No job is queued." },
  failed: { label: "Failed", headings: ["Reason", "Failed"], empty: "No failure awaits a retry." },
  cancelled: {
    label: "Cancelled",
    headings: ["Cancelled"],
    empty: "No cancelled job awaits a retry.",
  },
};

export function JobsCard({ operation }: { operation: Operation }) {
  const [state, setState] = useState<State>("running");
  const total = (of: "running" | "queued") => operation.queue.reduce((n, row) => n + row[of], 0);
  const counts: Partial<Record<string, number>> = {
    running: total("running"),
    queued: total("queued"),
    failed: operation.n_failed,
    cancelled: operation.n_cancelled,
  };
  const choices = Object.entries(STATES).map(([value, { label }]) => ({
    value: value as State,
    label: counts[value] ? `${label} (${counts[value].toLocaleString("en")})` : label,
  }));
  const choice = (
    <SegmentedControl
      aria-label="State"
      size="xs"
      data={choices}
      value={state}
      onChange={setState}
    />
  );
  return (
    <Card title="Jobs" aside={choice}>
      <JobPages key={state} state={state} now={operation.at} />
    </Card>
  );
}

function JobPages({ state, now }: { state: State; now: string }) {
  const [cursors, setCursors] = useState<string[]>([]);
  const jobs = useJobs(state, cursors.at(-1));
  if (!jobs.data) return <Awaiting query={jobs} what="the jobs" />;
  const { items, next } = jobs.data;
  const { headings, empty } = STATES[state];
  if (items.length === 0 && cursors.length === 0) return <Notice text={empty} />;
  const small = { size: "xs", variant: "default" } as const;
  return (
    <>
      <Table horizontalSpacing={6}>
        <TableHead texts={["Job", "Study", "Site", ...headings]} numbers={["Action"]} />
        <Table.Tbody>
          {items.map((job) => (
            <JobRow key={job.id} job={job} now={now} />
          ))}
        </Table.Tbody>
      </Table>
      {(next || cursors.length > 0) && (
        <Group justify="flex-end" gap="xs" mt="xs">
          <Button
            {...small}
            disabled={cursors.length === 0}
            onClick={() => setCursors(cursors.slice(0, -1))}
          >
            Previous
          </Button>
          <Button {...small} disabled={!next} onClick={() => setCursors([...cursors, next ?? ""])}>
            Next
          </Button>
        </Group>
      )}
    </>
  );
}

function JobRow({ job, now }: { job: Job; now: string }) {
  const { state, recording, message } = job;
  const kind = KINDS[job.kind];
  const whole = { style: { whiteSpace: "nowrap" } } as const;
  const isOpen = state === "running" || state === "queued";
  return (
    <Table.Tr>
      <Table.Td {...whole}>
        {kind}
        {recording && (
          <>
            {" of "}
            <Anchor component={Link} to={`/recordings/${job.recording_id}`} size="sm" fw={600}>
              {recording}
            </Anchor>
          </>
        )}
        {isOpen && job.attempt > 1 && (
          <Text span size="xs" c="dimmed">
            {" "}
            · attempt {job.attempt}
          </Text>
        )}
      </Table.Td>
      <Table.Td>{job.study}</Table.Td>
      <Table.Td>{job.site ?? "–"}</Table.Td>
      {state === "running" && (
        <>
          <Table.Td w="30%">
            <RunProgress recording={job} />
          </Table.Td>
          <Table.Td>{job.worker}</Table.Td>
        </>
      )}
      {(state === "queued" || state === "failed") && <Table.Td w="45%">{message}</Table.Td>}
      <Table.Td c="dimmed" {...whole}>
        {isOpen
          ? formatSince(state === "running" ? job.started_at : job.queued_at, now)
          : job.ended_at && formatMoment(job.ended_at)}
      </Table.Td>
      <Table.Td ta="right">
        <JobButton
          jobId={job.id}
          action={isOpen ? "cancel" : "retry"}
          what={`the ${kind.toLowerCase()} of ${recording ?? job.study}`}
          size="compact-xs"
          refresh={refreshOperation}
        />
      </Table.Td>
    </Table.Tr>
  );
}

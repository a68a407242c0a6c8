import { Button, Paper, Stack, Table, Text } from "@mantine/core";
import { Check, Flag, X } from "lucide-react";
import { useState } from "react";

import type { InclusionDecision } from "../api/types";
import { formatDuration } from "../format";
import { useMay } from "../people/roles";
import { RatingBadge } from "../shell/RatingBadge";
import { TableHead } from "../shell/TableHead";
import { usePages } from "../shell/usePages";
import { ACTIONS, type AskedInclusion, InclusionDialog } from "./InclusionDialog";
import { useInclusions } from "./queries";
import classes from "./results.module.css";

const PAGE_SIZE = 100;
const CHECKED = { signed: "signed", accepted: "accepted by machine", unsigned: "unsigned" };

interface Props {
  studyId: string;
  stem: string;
  /** What an analysis counts. */
  counted: "Trials" | "Segments";
  decisions: InclusionDecision[];
}

/** The excluded and the flagged come first, since they are what people look for. */
function rank({ verdict, override, evidence }: InclusionDecision): number {
  return verdict === "exclude" ? 0 : override || evidence.some(({ passed }) => !passed) ? 1 : 2;
}

export function Inclusion({ studyId, stem, counted, decisions }: Props) {
  const coordinates = useMay(studyId, "coordinate");
  const history = useInclusions(studyId, stem).data;
  const [asked, ask] = useState<AskedInclusion>();
  const { onPage, pager } = usePages(
    decisions.toSorted((a, b) => rank(a) - rank(b)),
    PAGE_SIZE,
  );
  const varying = (["group", "site", "task", "session"] as const).filter(
    (name) => new Set(decisions.map(({ facts }) => facts[name])).size > 1,
  );
  const row = (decision: InclusionDecision) => {
    const { facts, override, locked, clean_s: seconds } = decision;
    // The results still have the earlier override until their update has finished.
    const last = history?.findLast(({ recording, participant }) =>
      recording ? recording === facts.recording : participant === facts.participant,
    );
    const standing = last ? last.verdict : (override?.verdict ?? "reset");
    const opposite = decision.rules_verdict === "include" ? "exclude" : "include";
    const verdict = standing === "reset" ? opposite : "reset";
    return (
      <Table.Tr key={facts.recording}>
        <Table.Th scope="row">{facts.recording}</Table.Th>
        <Table.Td>{facts.participant}</Table.Td>
        {varying.map((name) => (
          <Table.Td key={name}>{facts[name]}</Table.Td>
        ))}
        <Table.Td style={{ whiteSpace: "nowrap" }}>
          <RatingBadge rating={facts.verdict} /> {CHECKED[facts.checked]}
        </Table.Td>
        <Table.Td>
          {Object.entries(decision.trials)
            .map(([name, count]) => (name === "rest" ? count : `${name}\u00a0${count}`))
            .join(", ")}
        </Table.Td>
        <Table.Td>{seconds !== null && formatDuration(seconds)}</Table.Td>
        <Table.Td w="30%">
          <Grounds decision={decision} />
          {standing !== (override?.verdict ?? "reset") && (
            <Text size="xs" c="orange">
              To be {standing === "reset" ? "left to the rules" : `${standing}d`} with the update.
            </Text>
          )}
        </Table.Td>
        {coordinates && (
          <Table.Td ta="right">
            {!locked && (
              <Button
                size="compact-xs"
                variant="default"
                aria-label={`${ACTIONS[verdict]} ${facts.recording}`}
                onClick={() => ask({ facts, verdict })}
              >
                {ACTIONS[verdict]}
              </Button>
            )}
          </Table.Td>
        )}
      </Table.Tr>
    );
  };
  const headings = ["recording", "participant", ...varying, "verdict", counted, "clean time"];
  return (
    <Paper withBorder p="sm">
      <Table verticalSpacing={5} aria-label="Who is included" className={classes.decisions}>
        <TableHead texts={[...headings, "decision"]} actions={coordinates} />
        <Table.Tbody>{onPage.map(row)}</Table.Tbody>
      </Table>
      {pager}
      {asked && (
        <InclusionDialog
          {...{ studyId, stem, ...asked }}
          nRecordings={
            decisions.filter(({ facts }) => facts.participant === asked.facts.participant).length
          }
          onClose={() => ask(undefined)}
        />
      )}
    </Paper>
  );
}

function Grounds({ decision }: { decision: InclusionDecision }) {
  const { verdict, override, locked, evidence } = decision;
  const byHand = locked ? null : override;
  const failed = evidence.filter(({ passed }) => !passed);
  const colour = byHand ? "var(--eegret-person)" : verdict === "exclude" ? "red" : undefined;
  return (
    <details>
      <summary>
        <Text span inherit c={colour} fw={colour && 600}>
          {verdict === "exclude" ? "Excluded" : "Included"}
          {byHand && ` by ${byHand.by}`}
          {!byHand && verdict === "include" && failed.length > 0 && ", but flagged"}.
        </Text>{" "}
        {byHand ? byHand.reason : failed.map(({ text }) => text).join(" ")}
      </summary>
      <Stack gap={2} py={4} fz="xs">
        {evidence.map(({ passed, advisory, text }) => {
          const [Icon, word] = passed ? [Check, "Met"] : advisory ? [Flag, "Flag"] : [X, "Not met"];
          return (
            <span key={text}>
              <Icon size={11} role="img" aria-label={word} /> {text}
            </span>
          );
        })}
        {locked && "It cannot be analysed, so nobody can include it."}
        {byHand && `The rules alone would ${decision.rules_verdict} it.`}
      </Stack>
    </details>
  );
}

import { Table, Text } from "@mantine/core";

import type { ReleasePreview } from "../api/types";
import { plural } from "../format";
import classes from "../results/results.module.css";
import { Fold } from "../shell/Fold";
import { usePages } from "../shell/usePages";

const PAGE_SIZE = 100;
const CHECKED = { signed: "Signed", accepted: "Accepted by machine" };

/** What a release holds, or would hold, and what it leaves out. */
export function Holdings({ holdings }: { holdings: ReleasePreview }) {
  const { recordings, left_out: leftOut, analyses } = holdings;
  const { onPage, pager } = usePages(recordings, PAGE_SIZE);
  const nSigned = recordings.filter(({ checked }) => checked === "signed").length;
  const nBad = recordings.filter(({ verdict }) => verdict === "bad").length;
  const nRemarks = recordings.filter(({ remark }) => remark).length;
  const summary = [
    `${nSigned} signed`,
    nSigned < recordings.length && `${recordings.length - nSigned} accepted by the machine`,
    nBad > 0 && `${nBad} rated bad`,
    nRemarks > 0 && `${nRemarks} with a remark`,
  ];
  const reasons = new Map<string, string[]>();
  for (const { code, reason } of leftOut)
    reasons.set(reason, [...(reasons.get(reason) ?? []), code]);
  return (
    <div>
      {recordings.length > 0 && (
        <Fold
          title={`${plural(recordings.length, "recording")} in it`}
          summary={summary.filter(Boolean).join(", ")}
        >
          <div
            className={classes.scroller}
            style={{ maxHeight: 200 }}
            role="group"
            aria-label="Recordings in it"
            tabIndex={0}
          >
            <Table verticalSpacing={2} fz="xs">
              <Table.Tbody>
                {onPage.map((one) => (
                  <Table.Tr key={one.code}>
                    <Table.Td>{one.code}</Table.Td>
                    <Table.Td>{one.participant_code}</Table.Td>
                    <Table.Td>{[one.site, one.task].filter(Boolean).join(" · ")}</Table.Td>
                    <Table.Td data-prose>
                      {CHECKED[one.checked]} as {one.verdict}. {one.remark}
                    </Table.Td>
                  </Table.Tr>
                ))}
              </Table.Tbody>
            </Table>
          </div>
          {pager}
        </Fold>
      )}
      {leftOut.length > 0 && (
        <Fold title={`${plural(leftOut.length, "recording")} left out`} open>
          {[...reasons].map(([reason, codes]) => (
            <Text key={reason} size="xs">
              {reason}{" "}
              <Text span inherit c="dimmed">
                {codes.join(", ")}
              </Text>
            </Text>
          ))}
        </Fold>
      )}
      <Text size="sm" mt="xs">
        <b>Analyses:</b> {analyses.join(", ") || "the default ones"}
      </Text>
    </div>
  );
}

import { Anchor, Paper, Table } from "@mantine/core";
import { TriangleAlert } from "lucide-react";

import { formatQuantity } from "../format";
import classes from "./dashboard.module.css";
import type { Choose, Dashboard } from "./queries";

type Totals = Dashboard["study"];
type State = keyof Totals["counts"];

const COUNTS: Record<string, State[]> = {
  "In progress": ["queued", "running"],
  "Need input": ["needs_input"],
  Failed: ["failed"],
  "Await review": ["to_review"],
  Signed: ["signed"],
  "Accepted by machine": ["accepted"],
};
const FLAGGED = "Its latest recordings are flagged. This median is of all its recordings.";
const STUCK: State[] = ["needs_input", "failed"];

export function SitesTable({ dashboard, onChoose }: { dashboard: Dashboard; onChoose: Choose }) {
  const { study, sites, tasks, indicators, flags, charts } = dashboard;
  const task = tasks.length > 1 ? tasks.find(({ id }) => id === charts?.task_id) : undefined;
  const isFlagged = (site: string | undefined, name: string) =>
    flags.some((f) => f.site_id === site && f.task_id === charts?.task_id && f.indicator === name);

  const cells = ({ counts, medians, off_protocol: deviating }: Totals, site?: string) => (
    <>
      <Table.Td>{Object.values(counts).reduce((sum, count) => sum + count)}</Table.Td>
      {Object.entries(COUNTS).map(([heading, states]) => {
        const count = states.reduce((sum, state) => sum + counts[state], 0);
        const isStuck = count > 0 && states.some((state) => STUCK.includes(state));
        return (
          <Table.Td key={heading} mod={{ none: count === 0, bad: isStuck }}>
            {count}
          </Table.Td>
        );
      })}
      <Table.Td mod={{ none: deviating === 0, bad: deviating > 0 }}>{deviating}</Table.Td>
      {indicators.map(({ name, unit }, index) => (
        <Table.Td
          key={name}
          mod={{ first: index === 0, bad: isFlagged(site, name) }}
          title={isFlagged(site, name) ? FLAGGED : undefined}
        >
          {isFlagged(site, name) && <TriangleAlert size={12} role="img" aria-label="Flagged" />}{" "}
          {formatQuantity(medians[name], unit === "%" ? unit : "")}
        </Table.Td>
      ))}
    </>
  );

  return (
    <Paper component="section" aria-label="Sites" withBorder className={classes.scroller}>
      <Table className={classes.table} horizontalSpacing={8} verticalSpacing={6}>
        <Table.Thead>
          <Table.Tr>
            <Table.Th rowSpan={2}>Site</Table.Th>
            <Table.Th colSpan={2 + Object.keys(COUNTS).length}>
              Recordings{task && " of all tasks"}
            </Table.Th>
            {indicators.length > 0 && (
              <Table.Th colSpan={indicators.length} data-first>
                Medians{task && ` of ${task.name}`}
              </Table.Th>
            )}
          </Table.Tr>
          <Table.Tr className={classes.headings}>
            {["All", ...Object.keys(COUNTS), "Off protocol"].map((heading) => (
              <Table.Th key={heading}>{heading}</Table.Th>
            ))}
            {indicators.map(({ name, label, unit, stage }, index) => (
              <Table.Th key={name} mod={{ first: index === 0 }} title={`${label}, ${stage}`}>
                <Anchor component="button" inherit onClick={() => onChoose({ indicator: name })}>
                  {label}
                  {stage === "as recorded" && `, ${stage}`}
                  {unit !== "%" && ` (${unit.replace(" ", "\u00a0")})`}
                </Anchor>
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {sites.map((site) => (
            <Table.Tr key={site.id} mod={{ chosen: site.id === charts?.site_id }}>
              <Table.Th scope="row">
                {sites.length > 1 && Object.keys(site.medians).length > 0 ? (
                  <Anchor component="button" inherit onClick={() => onChoose({ site: site.id })}>
                    {site.name}
                  </Anchor>
                ) : (
                  site.name
                )}
              </Table.Th>
              {cells(site, site.id)}
            </Table.Tr>
          ))}
          {sites.length !== 1 && (
            <Table.Tr fw={600}>
              <Table.Th scope="row">All sites</Table.Th>
              {cells(study)}
            </Table.Tr>
          )}
        </Table.Tbody>
      </Table>
    </Paper>
  );
}

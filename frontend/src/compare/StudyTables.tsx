import { Anchor } from "@mantine/core";
import { Fragment } from "react";
import { Link } from "react-router";

import type { RecipeComparison } from "../api/types";
import { formatQuantity } from "../format";
import { RatingBadge } from "../shell/RatingBadge";
import { usePages } from "../shell/usePages";
import classes from "./compare.module.css";
import { LETTERS, SideMark } from "./sides";

type Row = RecipeComparison["recordings"][number];
type Summary = RecipeComparison["figures"][number]["summary"];

const ALWAYS_LISTED = ["oha", "rbc", "time_kept", "alpha_kept"];

export function comparisonOf(row: Row | undefined): string | undefined {
  return row?.a && row.b
    ? `/recordings/${row.id}/compare?a=${row.a.run_id}&b=${row.b.run_id}`
    : undefined;
}

interface Props {
  figures: Summary[];
  shown?: Summary;
}

export function FigureTable({
  figures,
  shown,
  onChoose,
}: Props & { onChoose: (name: string) => void }) {
  return (
    <table className={classes.table} data-numbers>
      <thead>
        <tr>
          <th>Figure to plot</th>
          {LETTERS.map((letter) => (
            <th key={letter}>
              Median <SideMark letter={letter} />
            </th>
          ))}
          {LETTERS.map((letter) => (
            <th key={letter}>
              Higher in <SideMark letter={letter} />
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {figures.map((figure) => (
          <tr key={figure.name} aria-current={figure === shown} title={figure.meaning}>
            <th scope="row">
              <Anchor component="button" inherit ta="left" onClick={() => onChoose(figure.name)}>
                {figure.label}
              </Anchor>
            </th>
            {LETTERS.map((letter) => (
              <td key={letter}>{formatQuantity(figure[`median_${letter}`], figure.unit)}</td>
            ))}
            {LETTERS.map((letter) => (
              <td key={letter}>
                {figure[`n_higher_in_${letter}`]} of {figure.n_pairs}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

const PAGE_SIZE = 100;

export function RecordingTable({ recordings, figures, shown }: Props & { recordings: Row[] }) {
  const listed = figures.filter((one) => one === shown || ALWAYS_LISTED.includes(one.name));
  const columns = ["Rating", ...listed.map(({ label }) => label)];
  const { onPage, pager } = usePages(recordings, PAGE_SIZE);
  return (
    <>
      <table className={classes.table} data-numbers data-paired>
        <thead>
          <tr>
            <td />
            {columns.map((label) => (
              <th key={label} colSpan={2}>
                {label}
              </th>
            ))}
            <td />
          </tr>
          <tr>
            <th>Recording</th>
            {columns.flatMap((label) =>
              LETTERS.map((letter) => (
                <th key={label + letter}>
                  <SideMark letter={letter} />
                </th>
              )),
            )}
            <td />
          </tr>
        </thead>
        <tbody>
          {onPage.map((row) => {
            const address = comparisonOf(row);
            const remarks = LETTERS.flatMap((letter) => [
              row[letter]?.has_overrides && `your overrides in ${letter.toUpperCase()}`,
              row[letter]?.outdated && `earlier settings in ${letter.toUpperCase()}`,
            ]);
            return (
              <tr key={row.id}>
                <th scope="row">
                  <b>{row.code}</b>{" "}
                  <small>{[row.task, row.file, ...remarks].filter(Boolean).join(" · ")}</small>
                </th>
                {LETTERS.map((letter) => {
                  const run = row[letter];
                  return (
                    <td key={letter}>
                      {run ? <RatingBadge rating={run.rating} /> : <small>no run</small>}
                    </td>
                  );
                })}
                {listed.map(({ name, unit }) => (
                  <Fragment key={name}>
                    {LETTERS.map((letter) => (
                      <td key={letter}>{formatQuantity(row[letter]?.figures[name], unit)}</td>
                    ))}
                  </Fragment>
                ))}
                <td>
                  {address && (
                    <Anchor component={Link} to={address} inherit>
                      Compare
                    </Anchor>
                  )}
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
      {pager}
    </>
  );
}

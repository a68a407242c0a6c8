import type { ReactNode } from "react";

import type { Measures } from "../api/types";
import { formatQuantity } from "../format";
import { Panel } from "../review/Panel";
import { useMeasures } from "../review/queries";
import { Awaiting } from "../shell/Notice";
import { RatingBadge } from "../shell/RatingBadge";
import classes from "./compare.module.css";
import type { Sides } from "./differences";
import { LETTERS, SideMark } from "./sides";

export function PairedQuality({ sides }: { sides: Sides }) {
  const [a, b] = [useMeasures(sides.a.runId), useMeasures(sides.b.runId)];
  const slower = a.data && !a.isFetching && !a.isError ? b : a;
  return (
    <Panel label="Quality" heading={<h2>Quality, with overrides</h2>} query={slower}>
      {a.data && b.data ? (
        <Figures both={[a.data, b.data]} />
      ) : (
        <Awaiting query={a.data ? b : a} what="the quality figures" />
      )}
    </Panel>
  );
}

function Figures({ both }: { both: Measures[] }) {
  const figures = new Map(
    both.flatMap((one) => one.figures).map((figure) => [figure.name, figure]),
  );
  const row = (label: string, cell: (measures: Measures) => ReactNode, meaning?: string) => (
    <tr key={label} title={meaning}>
      <th scope="row">{label}</th>
      {both.map((measures, index) => (
        <td key={index}>{cell(measures)}</td>
      ))}
    </tr>
  );
  return (
    <div className={classes.scroller}>
      <table className={classes.table} data-numbers>
        <thead>
          <tr>
            <td />
            {LETTERS.map((letter) => (
              <th key={letter}>
                <SideMark letter={letter} />
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {row("Rating", ({ rating }) => (
            <RatingBadge rating={rating} />
          ))}
          {row("Epochs kept", ({ counts: { epochs } }) => `${epochs.kept}/${epochs.total}`)}
          {row(
            "Components removed",
            ({
              counts: {
                components: { kept, total },
              },
            }) => (total > 0 ? `${total - kept}/${total}` : "–"),
          )}
          {[...figures.values()].map(({ name, label, unit, meaning }) =>
            row(
              label,
              (one) =>
                formatQuantity(one.figures.find((figure) => figure.name === name)?.after, unit),
              meaning,
            ),
          )}
        </tbody>
      </table>
    </div>
  );
}

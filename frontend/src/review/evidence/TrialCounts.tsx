import type { TrialsLeft } from "../../api/types";
import { formatQuantity } from "../../format";
import classes from "./evidence.module.css";

interface Props {
  trials: TrialsLeft[];
  /** The heading for what the item's other verdict would leave. */
  otherwise?: string;
}

export function TrialCounts({ trials, otherwise }: Props) {
  const changes = (one: TrialsLeft) => one.otherwise !== one.kept;
  return (
    <table className={classes.table} aria-label="Trials left">
      <thead>
        <tr>
          <th>Trials left</th>
          <td>now</td>
          <td>share</td>
          {otherwise && <td>{otherwise}</td>}
        </tr>
      </thead>
      <tbody>
        {trials
          .toSorted((a, b) => Number(changes(b)) - Number(changes(a)))
          .map((one) => (
            <tr key={one.condition}>
              <th scope="row">{one.condition}</th>
              <td>
                {one.kept} of {one.total}
              </td>
              <td>{formatQuantity(one.kept / one.total, "%")}</td>
              {otherwise && <td data-strong={changes(one) || undefined}>{one.otherwise}</td>}
            </tr>
          ))}
      </tbody>
    </table>
  );
}

import type { Decision, DecisionsDocument, Evidence } from "../../api/types";
import { formatQuantity } from "../../format";
import { partsOf } from "../items";
import classes from "./criteria.module.css";
import { Spread } from "./plots/Spread";

const PEERS = {
  channel: "all channels",
  epoch: "all epochs",
  component: "all components",
  cell: "flagged cells",
  span: "flagged spans",
  stretch: "flagged stretches",
};

interface Props {
  document: DecisionsDocument;
  decision: Decision;
  evidence: Evidence;
  /** In one line of a `Glance`. */
  slim?: boolean;
}

/** One criterion: the item's value against the threshold, among the others of its kind. */
export function Criterion({ document: { criteria, decisions }, decision, evidence, slim }: Props) {
  const { criterion, value, threshold, margin, advisory, group } = evidence;
  const { label: name = criterion, unit = "", side = "high", meaning } = criteria[criterion] ?? {};
  // A detector that runs again measures the same criterion again, on other data.
  const passesOf = (one: Decision) =>
    one.evidence.filter((other) => other.criterion === criterion && other.group === group);
  const pass = passesOf(decision).indexOf(evidence);
  const label = passesOf(decision).length > 1 ? `${name}, pass ${pass + 1}` : name;
  const { kind } = decision;
  // A cell is judged against the other channels of its own epoch.
  const epoch = kind === "cell" ? `${partsOf(decision).epoch}:` : "";
  const peers = decisions
    .filter((one) => one.kind === kind && one.target.startsWith(epoch))
    .flatMap((one) => passesOf(one)[pass]?.value ?? []);
  const past = (margin ?? 0) > 0;
  // Of two limits, the evidence holds the nearer.
  const isUpper = side === "both" ? value > (threshold ?? value) === past : side !== "low";
  const limit = side === "both" ? (isUpper ? "upper limit" : "lower limit") : "threshold";

  const reading = (
    <b className={classes.value} data-past={past ? (advisory ? "advice" : "reject") : undefined}>
      {past && (advisory ? "⚑ " : "✕ ")}
      {formatQuantity(value, unit)}
    </b>
  );
  const spread = (
    <Spread
      {...{ value, threshold, peers, unit, slim }}
      side={isUpper ? "high" : "low"}
      caption={epoch ? "flagged cells of this epoch" : `${PEERS[kind]}: ${peers.length}`}
    />
  );
  if (slim) {
    return (
      <>
        <span title={`${label}. ${meaning}`}>{label}</span>
        {spread}
        {reading}
        <small>
          {threshold != null && `${isUpper ? "max" : "min"} ${formatQuantity(threshold, unit)}`}
        </small>
      </>
    );
  }
  return (
    <div className={classes.criterion}>
      <div className={classes.reading}>
        <b>{label}</b>
        {reading}
        {side !== "none" && (
          <span>
            {threshold == null ? "no threshold" : `${limit} ${formatQuantity(threshold, unit)}`}
          </span>
        )}
      </div>
      {spread}
      <p>{meaning}</p>
    </div>
  );
}

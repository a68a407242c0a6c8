import { useQuery } from "@tanstack/react-query";
import { Fragment } from "react";

import type { Measures, SiteFigures } from "../../api/types";
import { formatQuantity, plural } from "../../format";
import { useReview } from "../context";
import { useMeasures } from "../queries";
import criteria from "./criteria.module.css";
import classes from "./evidence.module.css";
import { Loaded } from "./Loaded";
import { Spread } from "./plots/Spread";
import { siteFigures } from "./queries";

/** Those that every recipe gives, so that they compare. */
const COMPARED = [
  "oha",
  "thv",
  "chv",
  "rbc",
  "time_kept",
  "sme",
  "baseline_variance",
  "line_noise",
  "variance_kept",
  "alpha_kept",
];

/** The quality figures as they are now, among those of the site's other recordings. */
export function AmongItsSite() {
  const { runId } = useReview();
  const [own, site] = [useMeasures(runId), useQuery(siteFigures(runId))];
  return (
    <Loaded query={site} what="the site’s figures" className={classes.part}>
      {(others) => (
        <Loaded query={own} what="the quality figures" className={classes.part}>
          {({ figures }) => <Rows own={figures} others={others} />}
        </Loaded>
      )}
    </Loaded>
  );
}

function Rows({ own, others }: { own: Measures["figures"]; others: SiteFigures }) {
  const count = Math.max(0, ...Object.values(others.figures).map(({ length }) => length));
  const among = `${plural(count, "other recording")} of this task`;
  return (
    <div role="group" aria-label="Quality among the site’s">
      <h4>
        Quality among {others.site ? `${others.site}’s` : "the site’s"}
        <span title={`The median of ${among}, as the machine left them`}>
          {count > 0 ? `median of ${plural(count, "other")}` : "no others yet"}
        </span>
      </h4>
      <div className={criteria.glance}>
        {own.map(({ name, label, meaning, unit, after }) => {
          if (after == null || !COMPARED.includes(name)) return null;
          const peers = others.figures[name] ?? [];
          return (
            <Fragment key={name}>
              <span title={meaning}>{label}</span>
              {peers.length > 0 ? (
                <Spread value={after} {...{ peers, unit }} side="high" caption={among} slim />
              ) : (
                <span />
              )}
              <b>{formatQuantity(after, unit)}</b>
              <small>{peers.length > 0 && formatQuantity(medianOf(peers), unit)}</small>
            </Fragment>
          );
        })}
      </div>
    </div>
  );
}

function medianOf(sorted: number[]): number {
  return ((sorted[(sorted.length - 1) >> 1] ?? 0) + (sorted[sorted.length >> 1] ?? 0)) / 2;
}

import type { Standing } from "../../api/types";
import { formatMoment } from "../../format";
import classes from "./signing.module.css";

/** Stands for the signing bar, for someone who cannot review. */
export function Onlooker({ standing: { signature } }: { standing: Standing }) {
  return (
    <p role="status" className={classes.status}>
      {signature
        ? `As ${signature.by} signed it: ${signature.verdict} · ${formatMoment(signature.created_at)}`
        : "Nobody has signed this run. You see the machine’s decisions."}
    </p>
  );
}

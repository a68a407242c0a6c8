// From a place under the pointer to the item that a click there means.

import type { Decision } from "../../api/types";
import type { Review } from "../context";
import { isRejected } from "../items";
import type { TraceGeometry } from "./traceGeometry";

type Verdicts = Pick<Review, "document" | "decisionOf">;

/** A click this near to a stretch hits it, since many are thinner than the pointer. */
const REACH_PX = 3;

/** The cell of a channel and an epoch, or whichever of the two is given. */
export function decisionWhere(
  { decisionOf }: Verdicts,
  channel: string | undefined,
  epoch: string | undefined,
): Decision | undefined {
  if (channel === undefined)
    return epoch === undefined ? undefined : decisionOf({ kind: "epoch", target: epoch });
  const whole = decisionOf({ kind: "channel", target: channel });
  // A rejected channel outranks its cells.
  if (epoch === undefined || !whole || isRejected(whole)) return whole;
  return decisionOf({ kind: "cell", target: `${epoch}:${channel}` });
}

export function decisionInTraces(
  verdicts: Verdicts,
  geometry: TraceGeometry,
  x: number,
  y: number,
): Decision | undefined {
  const { plot, lane, layout } = geometry;
  if (x > plot.x + plot.width || (lane.height > 0 && y > lane.y)) return;
  const row = geometry.rowAt(y);
  const name = row === undefined ? undefined : layout.channels[row];
  if (name !== undefined && layout.rowKind === "component")
    return verdicts.decisionOf({ kind: "component", target: name });
  if (x < plot.x) return decisionWhere(verdicts, name, undefined);
  const under = decisionWhere(verdicts, name, layout.epochAt(geometry.timeAt(x))?.target);
  if (name === undefined || (under?.kind === "channel" && isRejected(under))) return under;
  const hit = (kind: "stretch" | "span") =>
    verdicts.document.decisions.findLast((one) => {
      const box = one.kind === kind && geometry.boxOf(layout.placeOf(one));
      if (!box || y < box.y || y > box.y + box.height) return false;
      return x >= box.x - REACH_PX && x <= box.x + box.width + REACH_PX;
    });
  return hit("stretch") ?? hit("span") ?? under;
}

import type { Decision } from "../../api/types";
import { HeadOutline } from "../../shell/HeadOutline";
import { useColours } from "../../theme";
import { adding, useReview } from "../context";
import { isAdvised, isByPerson, isDoubtful, isRejected, partsOf, verdictInWords } from "../items";
import { Panel } from "../Panel";
import { colourOf } from "../VerdictMark";
import classes from "./maps.module.css";

/** The channels seen from above, nose up, in units of the head's radius. */
export function HeadMap() {
  const colours = useColours();
  const { layout, decisionOf, selected, selection, visit } = useReview();
  const channels = new Set(selected.map((item) => partsOf(item).channel));
  const placed = layout.outline.channels.flatMap(({ name, x, y }) => {
    const decision = decisionOf({ kind: "channel", target: name });
    return decision && x != null && y != null ? [{ decision, x, y: -y }] : [];
  });
  const radius = Math.min(0.075, 0.56 / Math.sqrt(placed.length));
  // On a dense cap, a mark as small as the dots could not be read.
  const sizeOf = (one: Decision) =>
    isRejected(one) || isByPerson(one) ? Math.max(radius, 0.052) : radius;
  const reach = Math.max(
    1.16,
    ...placed.map(({ x, y }) => Math.max(Math.abs(x), Math.abs(y)) + 2 * radius),
  );

  return (
    <Panel
      label="Head map"
      heading={
        <>
          <h2>Head map</h2>
          {selection && partsOf(selection).channel}
        </>
      }
    >
      <svg
        role="img"
        aria-label="The channels on a head, nose up"
        className={classes.head}
        viewBox={`${-reach} ${-reach} ${2 * reach} ${2 * reach}`}
      >
        <HeadOutline />
        {placed
          .toSorted((a, b) => sizeOf(a.decision) - sizeOf(b.decision))
          .map(({ decision, x, y }) => (
            <g
              key={decision.target}
              className={classes.electrode}
              transform={`translate(${x} ${y}) scale(${sizeOf(decision)})`}
              onClick={(click) => visit(decision, adding(click))}
            >
              <title>{`${decision.target}: ${verdictInWords(decision)}`}</title>
              <circle
                r={1.6}
                fill="transparent"
                strokeWidth={0.4}
                stroke={channels.has(decision.target) ? colours.selection : undefined}
              />
              <Electrode decision={decision} />
            </g>
          ))}
      </svg>
    </Panel>
  );
}

function Electrode({ decision }: { decision: Decision }) {
  const colours = useColours();
  const colour = colourOf(decision);
  const symbol = isRejected(decision)
    ? "M-.5 -.5L.5 .5M-.5 .5L.5 -.5"
    : "M-.55 0L-.15 .45L.55 -.45";
  if (isByPerson(decision) || isRejected(decision)) {
    return (
      <>
        <rect
          x={-1.05}
          y={-1.05}
          width={2.1}
          height={2.1}
          rx={isByPerson(decision) ? 0.15 : 1.05}
          fill={colour}
        />
        <path d={symbol} fill="none" stroke={colours.paper} strokeWidth={0.3} />
      </>
    );
  }
  if (isAdvised(decision)) return <path d="M0 -1L1 .8H-1z" fill={colour} />;
  if (isDoubtful(decision))
    return <circle r={0.75} fill={colours.paper} stroke={colour} strokeWidth={0.35} />;
  return <circle r={0.5} fill={colours.before} />;
}

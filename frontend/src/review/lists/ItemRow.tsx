import { memo, useEffect, useRef } from "react";

import type { Decision, DecisionsDocument } from "../../api/types";
import { leadingReason, nameOf } from "../items";
import { VerdictMark } from "../VerdictMark";
import classes from "./lists.module.css";

interface Props {
  decision: Decision;
  criteria: DecisionsDocument["criteria"];
  selected: boolean;
  onSelect: (decision: Decision) => void;
}

export const ItemRow = memo(function ItemRow({ decision, criteria, selected, onSelect }: Props) {
  const row = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (selected) row.current?.scrollIntoView({ block: "nearest" });
  }, [selected]);

  const reason = leadingReason(decision, criteria);
  return (
    <button
      ref={row}
      className={classes.row}
      aria-current={selected}
      onClick={() => onSelect(decision)}
    >
      <b>{nameOf(decision)}</b> <VerdictMark decision={decision} />
      <span className={classes.reason} title={reason}>
        {reason}
      </span>
      <span className={classes.doubt} title={`Doubt ${decision.doubt.toFixed(2)}`}>
        <span style={{ width: `${100 * decision.doubt}%` }} />
      </span>
    </button>
  );
});

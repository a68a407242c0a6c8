import { CheckCheck, ChevronDown, ChevronRight } from "lucide-react";
import { memo, type MouseEvent, useEffect, useRef } from "react";

import type { Decision } from "../../api/types";
import { VerdictMark } from "../VerdictMark";
import classes from "./lists.module.css";

interface Props {
  rowKey: string;
  decision: Decision;
  name: string;
  reason: string;
  doubt: number;
  /** Given for a row that stands for several items. */
  unfolded?: boolean;
  selected: boolean;
  done?: boolean;
  onPick: (rowKey: string, click: MouseEvent) => void;
}

export const ItemRow = memo(function ItemRow(props: Props) {
  const { rowKey, decision, name, reason, doubt, unfolded, selected, done, onPick } = props;
  const row = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (!selected) return;
    row.current?.scrollIntoView({ block: "nearest" });
    // J and K would otherwise leave the focus ring on the row that was last clicked.
    if (document.activeElement?.classList.contains(classes.row ?? "")) row.current?.focus();
  }, [selected]);

  const Chevron = unfolded ? ChevronDown : ChevronRight;
  return (
    <button
      ref={row}
      className={classes.row}
      aria-current={selected}
      aria-expanded={unfolded}
      onClick={(click) => onPick(rowKey, click)}
    >
      <b>{name}</b>{" "}
      {unfolded === undefined ? <VerdictMark decision={decision} /> : <Chevron size={14} />}
      <span className={classes.reason} title={reason}>
        {reason}
      </span>
      {done ? (
        <span className={classes.seen} title="Seen">
          <CheckCheck size={14} role="img" aria-label="seen" />
        </span>
      ) : (
        <span className={classes.doubt} title={`Doubt ${doubt.toFixed(2)}`}>
          <span style={{ width: `${100 * doubt}%` }} />
        </span>
      )}
    </button>
  );
});

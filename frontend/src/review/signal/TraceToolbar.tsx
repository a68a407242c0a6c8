import { ActionIcon } from "@mantine/core";
import {
  ChevronDown,
  ChevronLeft,
  ChevronRight,
  ChevronUp,
  type LucideIcon,
  Minus,
  Plus,
} from "lucide-react";

import { useColours } from "../../theme";
import type { Layout } from "../layout";
import {
  confine,
  type Move,
  pan,
  rowsShown,
  scroll,
  type Viewport,
  zoom,
  type Zoom,
} from "../viewport";
import type { Shown } from "./drawTraces";
import classes from "./signal.module.css";

export function LayerSwitches({ shown, onShow }: { shown: Shown; onShow: (shown: Shown) => void }) {
  const colours = useColours();
  const layer = (own: Shown, other: Shown, label: string, colour: string) => (
    <button
      className={classes.layer}
      aria-pressed={shown !== other}
      title={`Show or hide the signal ${own} cleaning`}
      onClick={() => onShow(shown === other ? "both" : other)}
    >
      <span style={{ background: colour }} /> {label}
    </button>
  );
  return (
    <>
      {layer("before", "after", "Before", colours.before)}
      {layer("after", "before", "After", colours.ink)}
    </>
  );
}

export function LevelSwitch({ level, onChange }: { level: boolean; onChange: () => void }) {
  return (
    <label
      className={classes.layer}
      title="This signal keeps its offsets and slow drift. Taking a straight line off each trace keeps it in view; the data are not changed."
    >
      <input
        type="checkbox"
        checked={level}
        onChange={onChange}
        onClick={(event) => event.currentTarget.blur()}
      />{" "}
      Hide drift
    </label>
  );
}

export function ViewSteppers({
  view,
  layout,
  move,
}: {
  view: Viewport;
  layout: Layout;
  move: Move;
}) {
  const rows = rowsShown(view, layout);
  const button = (label: string, Icon: LucideIcon, change: (view: Viewport) => Viewport) => (
    <ActionIcon
      variant="subtle"
      color="gray"
      size={20}
      aria-label={label}
      title={label}
      disabled={JSON.stringify(confine(change(view), layout)) === JSON.stringify(view)}
      onClick={() => move(change)}
    >
      <Icon size={13} />
    </ActionIcon>
  );
  const step = (setting: keyof Zoom, direction: 1 | -1) => (old: Viewport) =>
    zoom(old, setting, direction, layout);

  return (
    <>
      <div className={classes.stepper} style={{ marginLeft: "auto" }}>
        {button("Smaller traces (−)", Minus, step("spacingUv", 1))}
        <span title="The voltage between two neighbouring traces">{view.spacingUv} µV/row</span>
        {button("Larger traces (+)", Plus, step("spacingUv", -1))}
      </div>
      <div className={classes.stepper}>
        {button("Shorter window ([)", Minus, step("windowS", -1))}
        <span>{Number(Math.min(view.windowS, layout.outline.seconds).toFixed(1))} s</span>
        {button("Longer window (])", Plus, step("windowS", 1))}
        {button("Earlier (Shift ←)", ChevronLeft, (old) => pan(old, -1))}
        {button("Later (Shift →)", ChevronRight, (old) => pan(old, 1))}
      </div>
      <div className={classes.stepper}>
        {button("Fewer channels", Minus, step("rows", -1))}
        <span>
          Channels {view.firstRow + 1}–{view.firstRow + rows} of {layout.channels.length}
        </span>
        {button("More channels", Plus, step("rows", 1))}
        {button("Previous channels (PgUp)", ChevronUp, (old) => scroll(old, -1))}
        {button("Next channels (PgDn)", ChevronDown, (old) => scroll(old, 1))}
      </div>
    </>
  );
}

import { ActionIcon } from "@mantine/core";
import {
  ChevronDown,
  ChevronLeft,
  ChevronRight,
  ChevronUp,
  type LucideIcon,
  Minus,
  Plus,
  Rows3,
} from "lucide-react";
import { memo } from "react";

import { useColours } from "../../theme";
import type { Layout } from "../layout";
import {
  confine,
  type Move,
  pan,
  rowsShown,
  scroll,
  spacingOf,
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

export function RowSwitch(props: { rowKind: Layout["rowKind"]; onSwitch: () => void }) {
  const choice = (kind: Layout["rowKind"], label: string) => (
    <button
      aria-pressed={kind === props.rowKind}
      title={`Show the ${kind}s as rows (C)`}
      onClick={() => kind !== props.rowKind && props.onSwitch()}
    >
      {label}
    </button>
  );
  return (
    <div role="group" aria-label="Rows" className={classes.choices}>
      {choice("channel", "Channels")}
      {choice("component", "ICs")}
    </div>
  );
}

export function DragSwitch(props: {
  onOneChannel: boolean;
  disabled: boolean;
  onSwitch: () => void;
}) {
  return (
    <ActionIcon
      variant={props.onOneChannel ? "filled" : "default"}
      size={22}
      aria-label="Drag on one channel"
      title="A drag rejects a span. With this on, or with Shift, it rejects a stretch on one channel."
      aria-pressed={props.onOneChannel}
      disabled={props.disabled}
      onClick={props.onSwitch}
    >
      <Rows3 size={13} />
    </ActionIcon>
  );
}

export const ViewSteppers = memo(function ViewSteppers(props: {
  view: Viewport;
  layout: Layout;
  move: Move;
}) {
  const { view, layout, move } = props;
  const rows = rowsShown(view, layout);
  const { spacing, unit } = spacingOf(view, layout);
  const noun = `${layout.rowKind}s`;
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
        <span title="The distance between two neighbouring traces">
          {spacing} {unit}/row
        </span>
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
        {button(`Fewer ${noun}`, Minus, step("rows", -1))}
        <span title={`The ${noun} in view`}>
          {view.firstRow + 1}–{view.firstRow + rows} of {layout.channels.length}
        </span>
        {button(`More ${noun}`, Plus, step("rows", 1))}
        {button(`Previous ${noun} (PgUp)`, ChevronUp, (old) => scroll(old, -1))}
        {button(`Next ${noun} (PgDn)`, ChevronDown, (old) => scroll(old, 1))}
      </div>
    </>
  );
});

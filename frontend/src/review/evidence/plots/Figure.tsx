import { useElementSize } from "@mantine/hooks";
import type { ReactNode } from "react";

import { formatSeconds } from "../../../format";
import classes from "./plots.module.css";
import { DIVERGING, type Range, scale, ticksOf } from "./scales";

/** The room for the labels of the horizontal axis. */
export const FOOT = 14;

const LOG_TICKS = [1, 3, 10, 30, 100];
const TICK_ROOM = 40;
const HALF_LETTER = 2.8;

export type Tone = "ink" | "own" | "before" | "between" | "dashed";

export interface Framing {
  title: string;
  /** Beside the title: the unit of the values, and what they rest on. */
  aside?: ReactNode;
  /** What is drawn, in full. */
  meaning: string;
}

interface Props extends Framing {
  children: (width: number, height: number) => ReactNode;
}

/** A small plot that fills the room it is given. */
export function Figure({ title, aside, meaning, children }: Props) {
  const { ref, width, height } = useElementSize<HTMLDivElement>();
  return (
    <figure className={classes.figure} aria-label={title}>
      <figcaption title={meaning}>
        <b>{title}</b> {aside}
      </figcaption>
      <div ref={ref}>
        <svg role="img" aria-label={meaning}>
          {width > 60 && height > 24 && children(width, height)}
        </svg>
      </div>
    </figure>
  );
}

interface AxisProps {
  range: Range;
  across: Range;
  bottom: number;
  unit: string;
  logarithmic?: boolean;
}

export function HorizontalAxis({ range, across, bottom, unit, logarithmic }: AxisProps) {
  const x = scale(range, across, logarithmic);
  const ticks = logarithmic
    ? LOG_TICKS.filter((tick) => tick >= range[0] && tick <= range[1])
    : ticksOf(range, (across[1] - across[0]) / TICK_ROOM + 0.5);
  const labels = ticks.map((tick, index) => {
    const text = formatSeconds(tick) + (index === ticks.length - 1 ? ` ${unit}` : "");
    const half = HALF_LETTER * text.length;
    const middle = Math.max(across[0] + half - 8, Math.min(x(tick), across[1] - half));
    return { tick, text, middle, half };
  });
  return labels.map(({ tick, text, middle, half }, index) => {
    const next = labels[index + 1];
    return (
      <g key={tick}>
        <path className={classes.grid} d={`M${x(tick)} 0V${bottom + 2}`} />
        {(!next || middle + half + 3 < next.middle - next.half) && (
          <text x={middle} y={bottom + FOOT - 3} textAnchor="middle">
            {text}
          </text>
        )}
      </g>
    );
  });
}

export function Key({ tone, children }: { tone: Tone; children: ReactNode }) {
  return (
    <span className={classes.key}>
      <svg aria-hidden>
        <path className={classes.line} data-tone={tone} d="M0 4H12" />
      </svg>
      {children}
    </span>
  );
}

export function ColourBar() {
  const stops = DIVERGING.map((colour) => `rgb(${colour.join(" ")})`).join();
  return <i className={classes.bar} style={{ background: `linear-gradient(90deg, ${stops})` }} />;
}

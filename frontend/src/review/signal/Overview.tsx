import { Box } from "@mantine/core";
import { useElementSize } from "@mantine/hooks";
import { type PointerEvent, useCallback, useMemo, useRef } from "react";

import { formatNumber } from "../../format";
import { DARK, useColours } from "../../theme";
import { adding, useReview, useViewport } from "../context";
import { keyOf, nameOf, verdictInWords } from "../items";
import { Panel } from "../Panel";
import { centreOn, rowsShown, showRow, stopOf } from "../viewport";
import { Canvas } from "./Canvas";
import { drawOverview, overviewBox, overviewPlot, spotAt } from "./drawOverview";
import { HEAT, heatImage, heatRange } from "./heat";
import { type Box as Rectangle, devicePixels, styleOf } from "./paint";
import { decisionWhere } from "./picking";
import classes from "./signal.module.css";

/** A hand that moves less than this has clicked. */
const DRAG_PX = 4;

export function Overview() {
  const colours = useColours();
  const palette = colours === DARK ? HEAT.dark : HEAT.light;
  const review = useReview();
  const { layout, document, selected, select, visit, move } = review;
  const { ref, width, height } = useElementSize<HTMLDivElement>();
  const plot = useMemo(() => overviewPlot(width, height), [width, height]);
  const [low, high] = useMemo(() => heatRange(layout), [layout]);
  const heat = useMemo(
    () =>
      plot.width > 0 &&
      heatImage(layout, palette, devicePixels(plot.width), devicePixels(plot.height)),
    [layout, palette, plot],
  );
  const draw = useCallback(
    (context: CanvasRenderingContext2D) => {
      if (heat) drawOverview(context, plot, layout, heat, document.decisions);
    },
    [plot, layout, heat, document],
  );

  const spotOf = ({ nativeEvent: { offsetX, offsetY } }: PointerEvent) => {
    const { time, row } = spotAt(plot, layout, offsetX, offsetY);
    const epoch = time === undefined ? undefined : layout.epochAt(time)?.target;
    const decision = decisionWhere(review, layout.channels[row ?? -1], epoch);
    const amplitude = epoch && row !== undefined ? layout.amplitude(Number(epoch), row) : NaN;
    return { time, row, decision, amplitude };
  };
  const goTo = (event: PointerEvent) => {
    const { time, row } = spotOf(event);
    if (time !== undefined) move((old) => showRow(centreOn(old, time), row, layout));
  };
  /** Where the pointer went down, for as long as that may still be a click. */
  const click = useRef<{ x: number; y: number } | null>(null);

  const gradient = `linear-gradient(to right, ${palette.map((rgb) => `rgb(${rgb.join()})`).join()})`;
  const heading = (
    <>
      <h2>Whole recording</h2>
      <span className={classes.key} style={{ marginLeft: "auto" }}>
        RMS before cleaning: {low} <i style={{ width: 56, background: gradient }} /> {high} µV
      </span>
      <span className={classes.key}>
        <i style={{ background: colours.machine }} /> rejected
      </span>
      <span className={classes.key}>
        <i style={{ border: `1px solid ${colours.person}` }} /> by a person
      </span>
      {layout.outline.events.length > 0 && (
        <span className={classes.key}>
          <i style={{ width: 1, background: colours.event }} /> event
        </span>
      )}
      {layout.outline.breaks.length > 0 && (
        <span className={classes.key}>
          <i style={{ width: 1, height: 13, background: colours.ink }} /> break
        </span>
      )}
    </>
  );
  return (
    <Panel label="Whole recording" heading={heading}>
      <Box ref={ref} pos="absolute" inset={0} style={{ overflow: "hidden" }}>
        <Canvas
          aria-label="Amplitude by channel and time"
          className={classes.canvas}
          width={width}
          height={height}
          draw={draw}
          onPointerDown={(event) => {
            if (event.button !== 0) return;
            event.currentTarget.setPointerCapture(event.pointerId);
            click.current = { x: event.clientX, y: event.clientY };
            goTo(event);
          }}
          onPointerMove={(event) => {
            const from = click.current;
            if (from && Math.hypot(event.clientX - from.x, event.clientY - from.y) < DRAG_PX)
              return;
            click.current = null;
            if (event.currentTarget.hasPointerCapture(event.pointerId)) {
              goTo(event);
              return;
            }
            const { decision, amplitude } = spotOf(event);
            const rms = amplitude >= 0 ? `, ${formatNumber(amplitude)} µV RMS` : "";
            event.currentTarget.title = decision
              ? `${nameOf(decision)}: ${verdictInWords(decision)}${rms}`
              : "";
          }}
          onPointerUp={(event) => {
            const { time, decision } = spotOf(event);
            if (click.current && decision)
              (time === undefined ? visit : select)(decision, adding(event));
            click.current = null;
          }}
        />
        {selected
          .filter(({ kind }) => kind !== "component")
          .map((item) => (
            <div
              key={keyOf(item)}
              className={classes.selection}
              style={styleOf(overviewBox(plot, layout, layout.placeOf(item)))}
            />
          ))}
        <WindowFrame plot={plot} />
      </Box>
    </Panel>
  );
}

/** What the traces show. It is apart, so that moving redraws nothing else here. */
function WindowFrame({ plot }: { plot: Rectangle }) {
  const { layout } = useReview();
  const view = useViewport();
  const place = { row: view.firstRow, times: { start: view.startS, stop: stopOf(view, layout) } };
  const box = overviewBox(plot, layout, place, rowsShown(view, layout));
  return <div className={classes.window} style={styleOf(box)} />;
}

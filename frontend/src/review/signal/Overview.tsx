import { Box } from "@mantine/core";
import { useElementSize } from "@mantine/hooks";
import { type PointerEvent, useCallback, useMemo } from "react";

import { useColours } from "../../theme";
import { useReview, useViewport } from "../context";
import { Panel } from "../Panel";
import { centreOn, rowsShown, showRow } from "../viewport";
import { Canvas } from "./Canvas";
import { drawOverview, HEAT, heatRange, overviewBox, overviewPlot } from "./drawOverview";
import type { Box as Rectangle } from "./paint";
import classes from "./signal.module.css";

const GRADIENT = `linear-gradient(to right, ${HEAT.map((rgb) => `rgb(${rgb.join()})`).join()})`;

const styleOf = ({ x, y, width, height }: Rectangle) => ({ left: x, top: y, width, height });

export function Overview() {
  const colours = useColours();
  const { layout, document, selection, move } = useReview();
  const view = useViewport();
  const { ref, width, height } = useElementSize<HTMLDivElement>();
  const plot = useMemo(() => overviewPlot(width, height), [width, height]);
  const [low, high] = useMemo(() => heatRange(layout), [layout]);
  const draw = useCallback(
    (context: CanvasRenderingContext2D) => drawOverview(context, plot, layout, document.decisions),
    [plot, layout, document],
  );

  const { seconds, events } = layout.outline;
  const goTo = ({ nativeEvent: { offsetX, offsetY } }: PointerEvent) => {
    const time = ((offsetX - plot.x) / plot.width) * seconds;
    const row = Math.floor(((offsetY - plot.y) / plot.height) * layout.channels.length);
    const isOnRow = row >= 0 && row < layout.channels.length;
    move((old) => showRow(centreOn(old, time), isOnRow ? row : undefined, layout));
  };
  const times = { start: view.startS, stop: Math.min(view.startS + view.windowS, seconds) };

  const heading = (
    <>
      <h2>Whole recording</h2>
      <span className={classes.key} style={{ marginLeft: "auto" }}>
        RMS before cleaning: {low} <i style={{ width: 56, background: GRADIENT }} /> {high} µV
      </span>
      <span className={classes.key}>
        <i style={{ background: colours.machine }} /> rejected
      </span>
      <span className={classes.key}>
        <i style={{ border: `1px solid ${colours.person}` }} /> by a person
      </span>
      {events.length > 0 && (
        <span className={classes.key}>
          <i style={{ width: 1, background: colours.event }} /> event
        </span>
      )}
    </>
  );
  return (
    <Panel label="Whole recording" heading={heading}>
      <Box ref={ref} pos="absolute" inset={0} style={{ overflow: "hidden" }}>
        <Canvas
          aria-label="Amplitude by channel and time"
          width={width}
          height={height}
          draw={draw}
          style={{ cursor: "crosshair", touchAction: "none" }}
          onPointerDown={(event) => {
            event.currentTarget.setPointerCapture(event.pointerId);
            goTo(event);
          }}
          onPointerMove={(event) => {
            if (event.currentTarget.hasPointerCapture(event.pointerId)) goTo(event);
          }}
        />
        {selection && selection.kind !== "component" && (
          <div
            className={classes.selection}
            style={styleOf(overviewBox(plot, layout, layout.placeOf(selection)))}
          />
        )}
        <div
          className={classes.window}
          style={styleOf(
            overviewBox(plot, layout, { row: view.firstRow, times }, rowsShown(view, layout)),
          )}
        />
      </Box>
    </Panel>
  );
}

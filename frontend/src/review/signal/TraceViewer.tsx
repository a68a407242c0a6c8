import { Box } from "@mantine/core";
import { useElementSize, useThrottledValue, useWindowEvent } from "@mantine/hooks";
import { type MouseEvent, useCallback, useMemo, useState } from "react";

import { Awaiting } from "../../shell/Notice";
import { useReview, useViewport } from "../context";
import { nameOf, partsOf, verdictInWords } from "../items";
import { Panel } from "../Panel";
import { useTraces } from "../queries";
import { useKeys } from "../useKeys";
import { pan, scroll, zoom } from "../viewport";
import { Canvas } from "./Canvas";
import { drawMarks, drawSelection } from "./drawMarks";
import { decodeSignal, drawComponent, drawScaleBar, drawTraces, type Shown } from "./drawTraces";
import { TraceGeometry } from "./traceGeometry";
import { TraceToolbar } from "./TraceToolbar";

const POINTS = 2000;
// A held key or a drag would otherwise ask the server for every window on the way.
const FETCH_INTERVAL_MS = 150;

export function TraceViewer() {
  const review = useReview();
  const { runId, layout, selection, decisionOf, select, move } = review;
  const view = useViewport();
  const { ref, width, height } = useElementSize<HTMLDivElement>();
  const [chosen, choose] = useState<Shown>("both");
  const shown = useTraceKeys() ? "before" : chosen;

  const component = selection?.kind === "component" ? selection.target : undefined;
  const geometry = useMemo(
    () => new TraceGeometry(layout, view, { width, height }, component !== undefined),
    [layout, view, width, height, component],
  );
  const wanted = useMemo(
    () => ({ start: view.startS, stop: geometry.stopS, points: POINTS, component }),
    [view.startS, geometry.stopS, component],
  );
  const query = useTraces(runId, useThrottledValue(wanted, FETCH_INTERVAL_MS));
  const traces = query.data;
  const signal = useMemo(() => traces && decodeSignal(traces), [traces]);

  const draw = useCallback(
    (context: CanvasRenderingContext2D) => {
      drawMarks(context, geometry, review);
      const channel = review.selection ? partsOf(review.selection).channel : undefined;
      if (signal) drawTraces(context, geometry, signal, shown, channel);
      if (signal && component && component === traces?.componentTarget) {
        drawComponent(context, geometry, signal, nameOf({ kind: "component", target: component }));
      }
      drawSelection(context, geometry, review);
      drawScaleBar(context, geometry);
    },
    [geometry, review, signal, shown, component, traces],
  );

  const decisionAt = ({ nativeEvent: { offsetX, offsetY } }: MouseEvent) => {
    const item = geometry.itemAt(offsetX, offsetY);
    if (!item) return undefined;
    // A rejected channel outranks its cells, so a click on its trace means the channel.
    const { channel = "" } = partsOf(item);
    const whole = decisionOf({ kind: "channel", target: channel });
    return whole?.verdict === "reject" ? whole : decisionOf(item);
  };

  return (
    <Panel
      label="Traces"
      query={query}
      heading={<TraceToolbar geometry={geometry} shown={shown} onShow={choose} />}
    >
      <Box ref={ref} pos="absolute" inset={0} style={{ overflow: "hidden" }}>
        <Canvas
          aria-label="Traces before and after cleaning"
          width={width}
          height={height}
          draw={draw}
          onClick={(event) => select(decisionAt(event) ?? null)}
          onMouseMove={(event) => {
            const under = decisionAt(event);
            event.currentTarget.title = under ? `${nameOf(under)}: ${verdictInWords(under)}` : "";
            event.currentTarget.style.cursor = under ? "pointer" : "default";
          }}
          onWheel={({ deltaX, deltaY, ctrlKey }) => {
            if (ctrlKey) return;
            if (Math.abs(deltaX) > Math.abs(deltaY)) move((old) => pan(old, deltaX / width));
            else
              move((old) => ({
                ...old,
                firstRow: old.firstRow + Math.sign(deltaY) * Math.ceil(Math.abs(deltaY) / 30),
              }));
          }}
        />
        {!traces && (
          <Box pos="absolute" inset={0} bg="#ffffffd0">
            <Awaiting query={query} what="the traces" />
          </Box>
        )}
      </Box>
    </Panel>
  );
}

/** Moves the viewport by keyboard, and tells whether B is held. */
function useTraceKeys(): boolean {
  const { layout, move } = useReview();
  const [holdingB, setHoldingB] = useState(false);
  const larger = () => move((view) => zoom(view, "spacingUv", -1, layout));
  useKeys({
    arrowleft: ({ shiftKey }) => move((view) => pan(view, shiftKey ? -1 : -0.2)),
    arrowright: ({ shiftKey }) => move((view) => pan(view, shiftKey ? 1 : 0.2)),
    arrowup: () => move((view) => scroll(view, -0.25)),
    arrowdown: () => move((view) => scroll(view, 0.25)),
    pageup: () => move((view) => scroll(view, -1)),
    pagedown: () => move((view) => scroll(view, 1)),
    "+": larger,
    "=": larger,
    "-": () => move((view) => zoom(view, "spacingUv", 1, layout)),
    "[": () => move((view) => zoom(view, "windowS", -1, layout)),
    "]": () => move((view) => zoom(view, "windowS", 1, layout)),
    b: () => setHoldingB(true),
  });
  useWindowEvent("keyup", ({ key }) => {
    if (key.toLowerCase() === "b") setHoldingB(false);
  });
  useWindowEvent("blur", () => setHoldingB(false));
  return holdingB;
}

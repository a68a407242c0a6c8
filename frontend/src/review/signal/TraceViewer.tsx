import { Box } from "@mantine/core";
import { useDisclosure, useElementSize } from "@mantine/hooks";
import { type MouseEvent, useCallback, useMemo, useState } from "react";

import { Awaiting } from "../../shell/Notice";
import { useReview, useViewport } from "../context";
import { nameOf, partsOf, verdictInWords } from "../items";
import { Panel } from "../Panel";
import { Canvas } from "./Canvas";
import { drawMarks, drawSelection } from "./drawMarks";
import { drawComponent, drawScaleBar, drawTraces, type Shown } from "./drawTraces";
import { moveByWheel, useSignal, useTraceKeys } from "./navigation";
import { TraceGeometry } from "./traceGeometry";
import { LayerSwitches, LevelSwitch, ViewSteppers } from "./TraceToolbar";

/** A click this near to a stretch hits it, since many are thinner than the pointer. */
const REACH_PX = 3;

export function TraceViewer() {
  const review = useReview();
  const { runId, layout, document, selection, decisionOf, select, move } = review;
  const view = useViewport();
  const { ref, width, height } = useElementSize<HTMLDivElement>();
  const [chosen, choose] = useState<Shown>("both");
  const [level, levelling] = useDisclosure(layout.outline.drifts);
  const shown = useTraceKeys(layout, move) ? "before" : chosen;

  const component = selection?.kind === "component" ? selection.target : undefined;
  const geometry = useMemo(
    () => new TraceGeometry(layout, view, { width, height }, component !== undefined),
    [layout, view, width, height, component],
  );
  const { query, signal } = useSignal(runId, geometry, level, component);

  const draw = useCallback(
    (context: CanvasRenderingContext2D) => {
      const { selection: selected } = review;
      drawMarks(context, geometry, review);
      if (signal) {
        drawTraces(
          context,
          geometry,
          signal,
          shown,
          selected ? partsOf(selected).channel : undefined,
        );
        if (selected) drawComponent(context, geometry, signal, nameOf(selected));
      }
      drawSelection(context, geometry, selected && review.layout.placeOf(selected));
      drawScaleBar(context, geometry);
    },
    [geometry, review, signal, shown],
  );

  const decisionAt = ({ nativeEvent: { offsetX: x, offsetY: y } }: MouseEvent) => {
    const item = geometry.itemAt(x, y);
    if (!item) return undefined;
    const { channel } = partsOf(item);
    if (channel === undefined) return decisionOf(item);
    // A rejected channel outranks its cells, so a click on its trace means the channel.
    const whole = decisionOf({ kind: "channel", target: channel });
    if (whole?.verdict === "reject") return whole;
    const hit = (kind: "stretch" | "span") =>
      document.decisions.find((one) => {
        const box = one.kind === kind && geometry.boxOf(layout.placeOf(one));
        if (!box || y < box.y || y > box.y + box.height) return false;
        return x >= box.x - REACH_PX && x <= box.x + box.width + REACH_PX;
      });
    return hit("stretch") ?? hit("span") ?? decisionOf(item);
  };

  const heading = (
    <>
      <LayerSwitches shown={shown} onShow={choose} />
      {layout.outline.drifts && <LevelSwitch level={level} onChange={levelling.toggle} />}
      <ViewSteppers {...{ view, layout, move }} />
    </>
  );
  return (
    <Panel label="Traces" query={query} heading={heading}>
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
          onWheel={(event) => moveByWheel(event, move)}
        />
        {!signal && (
          <Box
            pos="absolute"
            inset={0}
            bg="color-mix(in srgb, var(--eegret-paper) 82%, transparent)"
          >
            <Awaiting query={query} what="the traces" />
          </Box>
        )}
      </Box>
    </Panel>
  );
}

import { Box } from "@mantine/core";
import { useDisclosure, useElementSize } from "@mantine/hooks";
import { type PointerEvent, useCallback, useMemo, useState } from "react";

import { Awaiting } from "../../shell/Notice";
import { adding, useReview } from "../context";
import { nameOf, verdictInWords } from "../items";
import { Panel } from "../Panel";
import { useKeys } from "../useKeys";
import { useAssumedSignal } from "./assuming";
import { Canvas } from "./Canvas";
import { DraftMark } from "./DraftMark";
import { drawMarks, drawSelection } from "./drawMarks";
import { drawLane, drawScaleBar, drawTraces, type Shown } from "./drawTraces";
import { moveByWheel, useTraceKeys } from "./navigation";
import { decisionInTraces } from "./picking";
import { PreviewButton, PreviewKey } from "./Preview";
import { useSignal } from "./queries";
import classes from "./signal.module.css";
import { TraceGeometry } from "./traceGeometry";
import { DragSwitch, LayerSwitches, LevelSwitch, RowSwitch, ViewSteppers } from "./TraceToolbar";
import { useDecisionsInView } from "./useDecisionsInView";
import { useMarking } from "./useMarking";
import { useRows } from "./useRows";

export function TraceViewer() {
  const review = useReview();
  const { runId, selected, selection, select, setPreview } = review;
  const { layout, view, move, switchRows } = useRows();
  const { ref, width, height } = useElementSize<HTMLDivElement>();
  const [chosen, choose] = useState<Shown>("both");
  const [level, levelling] = useDisclosure(layout.outline.drifts);
  const [onOneChannel, dragging] = useDisclosure();
  const holdingB = useTraceKeys(layout, move);

  const preview = review.preview ?? undefined;
  const component = selection?.kind === "component" ? selection.target : undefined;
  const showsChannels = layout.rowKind === "channel";
  const inLane = showsChannels ? component : undefined;
  const geometry = useMemo(
    () => new TraceGeometry(layout, view, { width, height }, inLane !== undefined),
    [layout, view, width, height, inLane],
  );
  const { query, request } = useSignal(runId, layout, view, { level, component: inLane, preview });
  const { signal, isAssumed, isUpdating } = useAssumedSignal(query, request);
  // Then `signal` is an earlier window's. Unlike `isError`, this holds during each new try.
  const hasNeverCome = query.errorUpdateCount > 0 && query.dataUpdatedAt === 0;
  const togglePreview = () => setPreview(preview ? null : (component ?? null));
  useKeys({ p: togglePreview, c: () => switchRows?.() });

  // Until the preview has come, the signal holds another or none.
  const ofPreview = signal?.previewed === preview ? "preview" : "after";
  const shown = holdingB ? "before" : preview ? ofPreview : chosen;
  const { decisions, decisionOf } = useDecisionsInView(geometry);
  const draw = useCallback(
    (context: CanvasRenderingContext2D) => {
      const places = selected.map((item) => layout.placeOf(item));
      const rows = places.map(({ row }) => layout.channels[row ?? -1]);
      drawMarks(context, geometry, { decisions, decisionOf, selected });
      if (signal) drawTraces(context, geometry, signal, shown, rows);
      if (signal && inLane) drawLane(context, geometry, signal, inLane);
      for (const place of places) drawSelection(context, geometry, place);
      drawScaleBar(context, geometry);
    },
    [geometry, layout, decisions, decisionOf, selected, signal, shown, inLane],
  );

  const decisionAt = ({ nativeEvent: { offsetX, offsetY } }: PointerEvent) =>
    decisionInTraces(review, geometry, offsetX, offsetY);
  const { draft, pointer } = useMarking(geometry, move, onOneChannel && showsChannels, (click) =>
    select(decisionAt(click) ?? null, adding(click)),
  );

  const heading = (
    <>
      {switchRows && <RowSwitch rowKind={layout.rowKind} onSwitch={switchRows} />}
      {preview ? (
        <PreviewKey target={preview} />
      ) : (
        showsChannels && <LayerSwitches shown={holdingB ? "before" : chosen} onShow={choose} />
      )}
      {layout.outline.drifts && !preview && (
        <LevelSwitch level={level} onChange={levelling.toggle} />
      )}
      <ViewSteppers {...{ view, layout, move }} />
      {review.mayReview && (
        <DragSwitch
          onOneChannel={onOneChannel}
          disabled={!showsChannels}
          onSwitch={dragging.toggle}
        />
      )}
    </>
  );
  return (
    <Panel label="Traces" query={isAssumed ? undefined : query} heading={heading}>
      <Box ref={ref} pos="absolute" inset={0} style={{ overflow: "hidden" }}>
        <Canvas
          aria-label={showsChannels ? "Traces before and after cleaning" : "Components over time"}
          className={classes.canvas}
          width={width}
          height={height}
          draw={draw}
          awaiting={isUpdating}
          {...pointer}
          onPointerMove={(event) => {
            pointer.onPointerMove(event);
            const under = draft ? undefined : decisionAt(event);
            event.currentTarget.title = under ? `${nameOf(under)}: ${verdictInWords(under)}` : "";
            event.currentTarget.style.cursor = draft ? "col-resize" : under ? "pointer" : "";
          }}
          onWheel={(event) => moveByWheel(event, move)}
        />
        {inLane && (
          <PreviewButton lane={geometry.lane} pressed={Boolean(preview)} onClick={togglePreview} />
        )}
        {draft && <DraftMark draft={draft} geometry={geometry} />}
        {(!signal || hasNeverCome) && (
          <div className={classes.veil}>
            <Awaiting query={query} what="the traces" />
          </div>
        )}
      </Box>
    </Panel>
  );
}

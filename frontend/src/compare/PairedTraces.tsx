import { Box, Button } from "@mantine/core";
import { useDisclosure, useElementSize, useLocalStorage } from "@mantine/hooks";
import { useCallback, useMemo, useState } from "react";

import type { Difference } from "../api/types";
import type { Layout } from "../review/layout";
import { Panel } from "../review/Panel";
import { Canvas } from "../review/signal/Canvas";
import type { Shown } from "../review/signal/drawTraces";
import { moveByWheel, useTraceKeys } from "../review/signal/navigation";
import { useSignal } from "../review/signal/queries";
import { TraceGeometry } from "../review/signal/traceGeometry";
import { LayerSwitches, LevelSwitch, ViewSteppers } from "../review/signal/TraceToolbar";
import type { Move, Viewport } from "../review/viewport";
import { Awaiting } from "../shell/Notice";
import classes from "./compare.module.css";
import { decisionIn, type Side, type Sides } from "./differences";
import { drawBoth, drawOne } from "./drawPaired";
import { SideMark } from "./sides";

type Context = CanvasRenderingContext2D;
type Size = { width: number; height: number };

const MODES = ["Side by side", "Overlaid"] as const;
const CAPTION_PX = 22;

interface Props {
  sides: Sides;
  selected?: Difference;
  layout: Layout;
  view: Viewport;
  move: Move;
}

/** One run's window. */
function useHalf(side: Side, { view, selected }: Props, size: Size, level: boolean) {
  const { width, height } = size;
  const withLane = selected?.kind === "component";
  const geometry = useMemo(
    () => new TraceGeometry(side.layout, view, { width, height }, withLane),
    [side, view, width, height, withLane],
  );
  const decision = selected ? decisionIn(side, selected) : null;
  const { query } = useSignal(side.runId, side.layout, view, {
    level,
    component: withLane ? decision?.target : undefined,
  });
  const signal = query.data;
  const drawing = useMemo(
    () => ({ side, geometry, decision, signal }),
    [side, geometry, decision, signal],
  );
  return { query, drawing };
}

/** Both runs over the same time and channels, always on one scale. */
export function PairedTraces(props: Props) {
  const { sides, selected, layout, view, move } = props;
  const { ref, width, height } = useElementSize<HTMLDivElement>();
  const [mode, setMode] = useLocalStorage<(typeof MODES)[number]>({
    key: "eegret.comparison",
    defaultValue: MODES[0],
    getInitialValueInEffect: false,
  });
  const isOverlaid = mode === "Overlaid";
  const [chosen, choose] = useState<Shown>("both");
  const holdingB = useTraceKeys(layout, move);
  const shown = holdingB ? "before" : chosen;
  const drifts = sides.a.layout.outline.drifts || sides.b.layout.outline.drifts;
  const [level, levelling] = useDisclosure(drifts);

  const size = {
    width: Math.floor(isOverlaid ? width : width / 2),
    height: Math.max(0, height - CAPTION_PX),
  };
  const { query: queryA, drawing: a } = useHalf(sides.a, props, size, level);
  const { query: queryB, drawing: b } = useHalf(sides.b, props, size, level);
  const drawA = useCallback(
    (context: Context) => drawOne(context, a, shown, selected),
    [a, shown, selected],
  );
  const drawB = useCallback(
    (context: Context) => drawOne(context, b, shown, selected),
    [b, shown, selected],
  );
  const drawOverlay = useCallback(
    (context: Context) => drawBoth(context, [a, b], holdingB ? "before" : "after", selected),
    [a, b, holdingB, selected],
  );
  const query = a.signal && !queryA.isFetching && !queryA.isError ? queryB : queryA;

  const heading = (
    <>
      {MODES.map((one) => (
        <Button
          key={one}
          size="compact-xs"
          flex="none"
          mr={-6}
          variant={one === mode ? "filled" : "subtle"}
          aria-pressed={one === mode}
          onClick={() => setMode(one)}
        >
          {one}
        </Button>
      ))}
      <span />
      {!isOverlaid && <LayerSwitches shown={shown} onShow={choose} />}
      {drifts && <LevelSwitch level={level} onChange={levelling.toggle} />}
      <ViewSteppers {...{ view, layout, move }} />
    </>
  );
  const caption = ({ letter, document }: Side) => (
    <>
      <SideMark letter={letter} /> <b>{document.recipe.name}</b>
    </>
  );
  return (
    <Panel label="Traces" query={query} heading={heading}>
      <div ref={ref} className={classes.traces} onWheel={(event) => moveByWheel(event, move)}>
        {isOverlaid ? (
          <div>
            <p style={{ height: CAPTION_PX }}>
              {caption(sides.a)} {caption(sides.b)} {holdingB ? "before" : "after"} cleaning, with
              the epochs and rejections of {(selected?.rejected_by ?? "a").toUpperCase()}
            </p>
            <Canvas aria-label="Traces of A and B" {...size} draw={drawOverlay} />
          </div>
        ) : (
          [a, b].map(({ side }) => (
            <div key={side.letter}>
              <p style={{ height: CAPTION_PX }}>{caption(side)}</p>
              <Canvas
                aria-label={`Traces of ${side.letter.toUpperCase()}`}
                {...size}
                draw={side === sides.a ? drawA : drawB}
              />
            </div>
          ))
        )}
      </div>
      {!(a.signal && b.signal) && (
        <Box pos="absolute" inset={0} bg="color-mix(in srgb, var(--eegret-paper) 82%, transparent)">
          <Awaiting query={a.signal ? queryB : queryA} what="the traces" />
        </Box>
      )}
    </Panel>
  );
}

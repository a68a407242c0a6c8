import { Text } from "@mantine/core";
import { useElementSize } from "@mantine/hooks";
import { useCallback } from "react";

import type { Preview } from "../api/types";
import { formatNumber, plural } from "../format";
import { Canvas } from "../review/signal/Canvas";
import { drawPreview, MAX_TRACES } from "./drawPreview";

export function SignalPreview({ signal, height }: { signal: Preview["signal"]; height: number }) {
  const { ref, width } = useElementSize<HTMLDivElement>();
  const draw = useCallback(
    (context: CanvasRenderingContext2D) => drawPreview(context, signal, width, height),
    [signal, width, height],
  );
  const shown = Math.min(MAX_TRACES, signal.channels.length);
  return (
    <div>
      <Text size="xs" c="dimmed">
        {formatNumber(signal.step * signal.points)} s of {plural(shown, "channel")}, as read
      </Text>
      <div ref={ref} style={{ position: "relative", height }}>
        <Canvas aria-label="A few seconds of signal" width={width} height={height} draw={draw} />
      </div>
    </div>
  );
}

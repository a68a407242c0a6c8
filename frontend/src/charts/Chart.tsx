import { Box } from "@mantine/core";
import { type ComponentProps, lazy, Suspense } from "react";

import type { Figure } from "../api/types";
import { Notice } from "../shell/Notice";

const Plot = lazy(() => import("./Plot"));

const USUAL_HEIGHT = 280;

export function heightOf(figure: Figure): number {
  return Number(figure.layout.height ?? USUAL_HEIGHT);
}

/** A figure from the server, by default as high as it asks to be. */
export function Chart({
  height,
  ...plot
}: ComponentProps<typeof Plot> & { height?: number | string }) {
  return (
    <Box pos="relative" h={height ?? heightOf(plot.figure)}>
      <Suspense fallback={<Notice text="Loading the chart…" />}>
        <Plot {...plot} />
      </Suspense>
    </Box>
  );
}

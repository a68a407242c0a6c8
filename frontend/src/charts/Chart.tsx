import { Box } from "@mantine/core";
import { type ComponentProps, lazy, Suspense } from "react";

import type { Figure } from "../api/types";
import { Notice, ReloadButton } from "../shell/Notice";
import type PlotType from "./Plot";

// After an upgrade, an open page asks for a file that is gone. The rest of it must go on working.
const Plot = lazy<typeof PlotType>(() => import("./Plot").catch(() => ({ default: Unloaded })));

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

function Unloaded() {
  return (
    <Notice text="Charts could not be loaded. Eegret may have been restarted or upgraded.">
      <ReloadButton />
    </Notice>
  );
}

import { ActionIcon, Box, Button, Modal, Text } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { Maximize2 } from "lucide-react";
import { lazy, Suspense, useState } from "react";

import { Awaiting, Notice } from "../../shell/Notice";
import { COLOURS } from "../../theme";
import { useReview } from "../context";
import { Panel } from "../Panel";
import { useFigures } from "../queries";

const Plot = lazy(() => import("./Plot"));

const CHARTS = [
  { name: "spectrum", label: "Spectrum" },
  { name: "gfp", label: "GFP" },
  { name: "erp", label: "ERP" },
] as const;

export function Charts() {
  const query = useFigures(useReview().runId);
  const [chosen, choose] = useState<string>("spectrum");
  const [enlarged, dialog] = useDisclosure();
  const charts = CHARTS.flatMap((chart) => {
    const figure = query.data?.[chart.name];
    return figure ? [{ ...chart, figure }] : [];
  });
  const shown = charts.find(({ name }) => name === chosen) ?? charts[0];

  const heading = (
    <>
      {charts.map(({ name, label }) => (
        <Button
          key={name}
          size="compact-xs"
          flex="none"
          px={6}
          mr={-6}
          variant={name === shown?.name ? "filled" : "subtle"}
          aria-pressed={name === shown?.name}
          onClick={() => choose(name)}
        >
          {label}
        </Button>
      ))}
      <Box ml="auto" w={12} h={2} bg={COLOURS.before} mr={-3} /> Before
      <Box w={12} h={2} bg={COLOURS.ink} mr={-3} /> After
      <ActionIcon
        variant="subtle"
        color="gray"
        size="sm"
        aria-label="Enlarge the charts"
        title="Enlarge the charts"
        disabled={!shown}
        onClick={dialog.open}
      >
        <Maximize2 size={13} />
      </ActionIcon>
    </>
  );
  return (
    <Panel label="Charts" query={query} heading={heading}>
      <Suspense fallback={<Notice text="Loading the charts…" />}>
        {shown ? (
          <Plot key={shown.name} figure={shown.figure} />
        ) : (
          <Awaiting query={query} what="the charts" />
        )}
        <Modal
          opened={enlarged}
          onClose={dialog.close}
          title="Before and after cleaning"
          size={1100}
        >
          {charts.map(({ name, figure }) => (
            <Box key={name} pos="relative" h={`max(200px, ${76 / charts.length}vh)`}>
              <Plot figure={figure} />
            </Box>
          ))}
          <Text size="xs" c="dimmed">
            Drag to zoom, and double-click to zoom out.
          </Text>
        </Modal>
      </Suspense>
    </Panel>
  );
}

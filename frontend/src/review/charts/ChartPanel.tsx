import { ActionIcon, Box, Button, Modal, Text } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import type { UseQueryResult } from "@tanstack/react-query";
import { Maximize2 } from "lucide-react";
import { Fragment, type ReactNode, useState } from "react";

import type { Figure } from "../../api/types";
import { Chart } from "../../charts/Chart";
import { Awaiting } from "../../shell/Notice";
import { Panel } from "../Panel";

interface Props {
  /** Of the enlarged view. */
  title: string;
  charts: { label: string; figure: Figure }[];
  query: UseQueryResult;
  /** The key to the colours. */
  children: ReactNode;
}

/** One chart at a time, or all of them enlarged. */
export function ChartPanel({ title, charts, query, children }: Props) {
  const [chosen, choose] = useState<string>();
  const [enlarged, dialog] = useDisclosure();
  const shown = charts.find(({ label }) => label === chosen) ?? charts[0];

  const heading = (
    <>
      {charts.map(({ label }) => (
        <Button
          key={label}
          size="compact-xs"
          flex="none"
          px={6}
          mr={-6}
          variant={label === shown?.label ? "filled" : "subtle"}
          aria-pressed={label === shown?.label}
          onClick={() => choose(label)}
        >
          {label}
        </Button>
      ))}
      {children}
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
      {shown ? (
        <Chart key={shown.label} figure={shown.figure} height="100%" />
      ) : (
        <Awaiting query={query} what="the charts" />
      )}
      <Modal opened={enlarged} onClose={dialog.close} title={title} size={1100}>
        {charts.map(({ label, figure }) => (
          <Chart key={label} figure={figure} height={`max(200px, ${76 / charts.length}vh)`} />
        ))}
        <Text size="xs" c="dimmed">
          Drag to zoom, and double-click to zoom out.
        </Text>
      </Modal>
    </Panel>
  );
}

export function LineKey({ lines }: { lines: Record<string, string> }) {
  return Object.entries(lines).map(([name, colour], index) => (
    <Fragment key={name}>
      <Box ml={index === 0 ? "auto" : 0} w={12} h={2} bg={colour} mr={-3} flex="none" /> {name}
    </Fragment>
  ));
}

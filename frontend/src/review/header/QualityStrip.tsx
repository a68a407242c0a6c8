import { Button, Group, Modal } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { Table2 } from "lucide-react";
import type { ReactNode } from "react";

import type { Measures } from "../../api/types";
import { formatQuantity } from "../../format";
import { RatingBadge } from "../../shell/RatingBadge";
import { useReview } from "../context";
import { Staleness, useIsUpdating } from "../Panel";
import { useMeasures } from "../queries";
import classes from "./header.module.css";
import { QualityTable } from "./QualityTable";

const HEADLINE_FIGURES = {
  time_kept: "Time kept",
  sme: "SME",
  oha: "OHA",
  alpha_kept: "Alpha kept",
};

export function QualityStrip({ children }: { children: ReactNode }) {
  const query = useMeasures(useReview().runId);
  const updating = useIsUpdating(query);
  const [opened, dialog] = useDisclosure();
  const measures = query.data;
  const stale = updating || query.isError;
  return (
    <section
      aria-label="Quality"
      aria-busy={updating}
      data-stale={stale || undefined}
      className={classes.strip}
    >
      <div className={classes.figures}>{measures && <Headlines measures={measures} />}</div>
      {stale && (
        <Group gap={6} wrap="nowrap" c="dimmed">
          <Staleness query={query} updating={updating} />
        </Group>
      )}
      <Button
        variant="subtle"
        size="compact-xs"
        flex="none"
        leftSection={<Table2 size={13} />}
        disabled={!measures}
        onClick={dialog.open}
      >
        All figures
      </Button>
      {children}
      <Modal
        opened={opened}
        onClose={dialog.close}
        title="Quality before and after cleaning"
        size={980}
      >
        {measures && <QualityTable measures={measures} />}
      </Modal>
    </section>
  );
}

function Headlines({ measures }: { measures: Measures }) {
  const { channels, epochs, components, cells } = measures.counts;
  return (
    <>
      <Figure label="Quality now" meaning="The rating with your overrides applied">
        <RatingBadge rating={measures.rating} />
      </Figure>
      <Figure label="Channels kept">{`${channels.kept}/${channels.total}`}</Figure>
      <Figure label="Epochs kept">{`${epochs.kept}/${epochs.total}`}</Figure>
      {components.total > 0 && (
        <Figure label="Components removed">{`${components.total - components.kept}/${components.total}`}</Figure>
      )}
      <Figure
        label="Cells repaired"
        meaning="Of the kept channels in the kept epochs. A stretch counts for each cell that it touches."
      >{`${cells.total - cells.kept}/${cells.total}`}</Figure>
      {Object.entries(HEADLINE_FIGURES).map(([name, label]) => {
        const figure = measures.figures.find((one) => one.name === name);
        return (
          figure && (
            <Figure key={name} label={label} meaning={figure.meaning}>
              {formatQuantity(figure.after, figure.unit)}
            </Figure>
          )
        );
      })}
    </>
  );
}

function Figure({
  label,
  meaning,
  children,
}: {
  label: string;
  meaning?: string;
  children: ReactNode;
}) {
  return (
    <span title={meaning}>
      {label} <b>{children}</b>
    </span>
  );
}

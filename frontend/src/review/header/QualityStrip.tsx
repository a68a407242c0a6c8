import { Button, Modal } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { Table2 } from "lucide-react";
import type { ReactNode } from "react";

import { useReview } from "../context";
import { Staleness, useIsUpdating } from "../Panel";
import { useMeasures } from "../queries";
import classes from "./header.module.css";
import { QualityHeadlines } from "./QualityHeadlines";
import { QualityTable } from "./QualityTable";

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
      <div className={classes.figures}>
        {measures && <QualityHeadlines measures={measures} />}
        {stale && (
          <div className={classes.staleness}>
            <Staleness query={query} updating={updating} />
          </div>
        )}
      </div>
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

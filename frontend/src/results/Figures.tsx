import { Box, Button, Group } from "@mantine/core";
import { useIntersection } from "@mantine/hooks";
import { useState } from "react";

import type { Figure as Plotted, ResultChart } from "../api/types";
import { Captioned } from "../charts/Captioned";
import { Chart, heightOf } from "../charts/Chart";
import classes from "./results.module.css";

const MANY = 8;

export function Figures({ charts }: { charts: ResultChart[] }) {
  const [chosen, choose] = useState<string>();
  const subjects = charts.length > MANY ? [...new Set(charts.map((chart) => chart.subject))] : [];
  const subject = subjects.find((one) => one === chosen);
  return (
    <>
      {subjects.length > 1 && (
        <Group role="group" aria-label="Figures to show" gap={6}>
          {[undefined, ...subjects].map((one) => (
            <Button
              key={one ?? ""}
              size="compact-xs"
              radius="xl"
              variant={one === subject ? "filled" : "default"}
              aria-pressed={one === subject}
              onClick={() => choose(one)}
            >
              {one ?? `All ${charts.length}`}
            </Button>
          ))}
        </Group>
      )}
      <div className={classes.figures}>
        {charts
          .filter((chart) => subject === undefined || chart.subject === subject)
          .map((chart) => (
            <Figure key={chart.name} chart={chart} />
          ))}
      </div>
    </>
  );
}

/** An analysis can have dozens, so each is drawn only once it comes into view. */
export function Figure({ chart }: { chart: ResultChart }) {
  const { title, caption } = chart;
  const figure = chart.figure as Plotted;
  const { ref, entry } = useIntersection({ rootMargin: "100px" });
  const [seen, setSeen] = useState(false);
  if (entry?.isIntersecting && !seen) setSeen(true);
  return (
    <Captioned ref={ref} aria-label={title} caption={caption}>
      {seen ? <Chart figure={figure} legend /> : <Box h={heightOf(figure)} />}
    </Captioned>
  );
}

import { Box, Button, Group, Paper, Text } from "@mantine/core";
import { useIntersection } from "@mantine/hooks";
import { useState } from "react";

import type { Figure as Plotted, ResultChart } from "../api/types";
import { Chart } from "../review/charts/Chart";
import classes from "./results.module.css";

const USUAL_HEIGHT = 280;
const MANY = 8;

/** Such as "ERP at Pz" or "Scalp map", which several charts share. */
function subjectOf({ title }: ResultChart): string {
  return title.split(/, | of /)[0] ?? title;
}

export function Figures({ charts }: { charts: ResultChart[] }) {
  const [chosen, choose] = useState<string>();
  const subjects = charts.length > MANY ? [...new Set(charts.map(subjectOf))] : [];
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
          .filter((chart) => subject === undefined || subjectOf(chart) === subject)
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
  const height = Number(figure.layout.height ?? USUAL_HEIGHT);
  return (
    <Paper ref={ref} component="figure" aria-label={title} withBorder p="xs" m={0}>
      {seen ? <Chart figure={figure} height={height} legend /> : <Box h={height} />}
      <Text component="figcaption" size="xs" c="dimmed" mt={4}>
        {caption}
      </Text>
    </Paper>
  );
}

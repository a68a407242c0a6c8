import { Box, Paper, Text } from "@mantine/core";
import { useIntersection } from "@mantine/hooks";
import { useState } from "react";

import type { Figure as Plotted, ResultChart } from "../api/types";
import { Chart } from "../review/charts/Chart";
import classes from "./results.module.css";

const USUAL_HEIGHT = 280;

export function Figures({ charts }: { charts: ResultChart[] }) {
  return (
    <div className={classes.figures}>
      {charts.map((chart) => (
        <Figure key={chart.name} chart={chart} />
      ))}
    </div>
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

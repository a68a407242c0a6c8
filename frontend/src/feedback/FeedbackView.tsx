import { Group, Loader, Text } from "@mantine/core";
import { Check, TriangleAlert } from "lucide-react";

import type { Recording } from "../api/types";
import { isUnderWay } from "../jobs/status";
import { Awaiting, Notice } from "../shell/Notice";
import classes from "./feedback.module.css";
import { useFeedback } from "./queries";
import { isTrouble, TroubleIcon, TroubleMap } from "./TroubleMap";

/** What to fix next time. `size` is the head map's. */
export function FeedbackView({ recording, size }: { recording: Recording; size: number }) {
  const feedback = useFeedback(recording);
  if (isUnderWay(recording)) {
    const text = `What to fix next time shows here as soon as ${recording.code} is cleaned.`;
    return <Notice icon={<Loader size="sm" />} text={text} />;
  }
  if (!feedback.data) return <Awaiting query={feedback} what="the feedback" />;
  const { electrodes, advice, fine } = feedback.data;
  return (
    <Group align="flex-start">
      {electrodes.length > 0 && <TroubleMap electrodes={electrodes} size={size} />}
      <ul className={classes.advice}>
        {advice.map(({ code, problem, remedy }) => (
          <li key={code}>
            {isTrouble(code) ? <TroubleIcon trouble={code} /> : <TriangleAlert size={16} />}
            <div>
              <Text size="sm" fw={600}>
                {problem}
              </Text>
              <Text size="sm">{remedy}</Text>
            </div>
          </li>
        ))}
        {fine.map((sentence) => (
          <li key={sentence} data-fine>
            <Check size={16} />
            <Text size="sm" c="dimmed">
              {sentence}
            </Text>
          </li>
        ))}
      </ul>
    </Group>
  );
}

import type { Recording } from "../api/types";

/** Where a question is answered. */
export type Remedy = "task" | "profile" | "table";

interface Question {
  title: string;
  /** The likeliest first. */
  remedies: Remedy[];
}

const QUESTIONS: Partial<Record<string, Question>> = {
  no_positions: { title: "Which cap was used?", remedies: ["profile"] },
  implausible_scale: { title: "Which unit is the signal in?", remedies: ["profile"] },
  bipolar: { title: "Are these channels really bipolar?", remedies: ["profile"] },
  no_events: { title: "Which events are the trials?", remedies: ["task", "profile"] },
  no_marker: { title: "Where in the file is this task?", remedies: ["task", "profile"] },
  trial_table: { title: "Which table describes the trials?", remedies: ["table", "task"] },
  cannot_join: { title: "Do these files belong together?", remedies: ["profile", "task"] },
};

export function questionOf({ question }: Recording): Question {
  return QUESTIONS[question ?? ""] ?? { title: "What is missing?", remedies: ["task", "profile"] };
}

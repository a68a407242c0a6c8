import { useMutation } from "@tanstack/react-query";

import { api, body } from "../api/client";
import type { Recording, SiteProfile } from "../api/types";
import { refreshStudy } from "../studies/queries";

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

export function useAnswer(
  recording: Recording,
  { profile, saveToSite }: { profile: Partial<SiteProfile>; saveToSite: boolean },
  onAnswered: () => void,
) {
  return useMutation({
    mutationFn: () =>
      body(
        api.POST("/api/v1/recordings/{recording_id}/answer", {
          params: { path: { recording_id: recording.id } },
          // The schema requires a delay. In an answer, 0 states none and leaves the site's.
          body: { profile: { trigger_delay_ms: 0, ...profile }, save_to_site: saveToSite },
        }),
      ),
    onSuccess: () => refreshStudy(recording.study_id).then(onAnswered),
  });
}

export function questionOf({ question }: Recording): Question {
  return QUESTIONS[question ?? ""] ?? { title: "What is missing?", remedies: ["task", "profile"] };
}

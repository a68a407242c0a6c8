import { Checkbox, Group } from "@mantine/core";

import type { Rating } from "../../api/types";
import { Fold } from "../../shell/Fold";
import type { DraftProps } from "./draft";
import { Choice, Line } from "./fields";
import { NumberField } from "./NumberFields";
import { numberOf } from "../../numbers";

const VERDICTS: Rating[] = ["good", "ok", "bad"];
const OUTLIERS = { exclude: "Excluded", flag: "Only flagged" };
const SESSIONS = { apart: "Kept apart", pooled: "Averaged together" };

export function RulesFold({ draft, onChange }: DraftProps) {
  const hasTrials = draft.kind !== "rest";
  const { verdicts } = draft;
  const summary = [
    `Rated ${verdicts.join(" or ")}`,
    draft.signedOnly ? "signed" : "signed or not",
    numberOf(draft.minCleanS) > 0 && `at least ${draft.minCleanS} s`,
    hasTrials && numberOf(draft.minTrials) > 0 && `at least ${draft.minTrials} trials`,
    hasTrials && `outliers ${OUTLIERS[draft.outliers].toLowerCase()}`,
  ];
  return (
    <Fold title="Who is included" summary={summary.filter(Boolean).join(", ")}>
      <Checkbox.Group
        size="xs"
        label="Verdicts"
        description="The signer’s, or else the machine’s rating."
        value={verdicts}
        onChange={(chosen) => onChange({ verdicts: VERDICTS.filter((v) => chosen.includes(v)) })}
      >
        <Group mt={6}>
          {VERDICTS.map((one) => (
            <Checkbox key={one} value={one} label={one} required={verdicts.length === 0} />
          ))}
        </Group>
      </Checkbox.Group>
      <Checkbox
        size="xs"
        label="Only signed recordings"
        description="Those that the machine accepted under the study’s supervision count as signed."
        checked={draft.signedOnly}
        onChange={(event) => onChange({ signedOnly: event.target.checked })}
      />
      <Line>
        <NumberField
          label="Least clean time"
          unit="s"
          w={200}
          description="Of a participant, in a task and session."
          value={draft.minCleanS}
          onChange={(minCleanS) => onChange({ minCleanS })}
        />
        {hasTrials && (
          <NumberField
            label="Fewest trials in each condition"
            w={200}
            whole
            description="With 0, a condition without trials is a missing value."
            value={draft.minTrials}
            onChange={(minTrials) => onChange({ minTrials })}
          />
        )}
        <Choice
          label="A participant’s sessions are"
          w={200}
          options={SESSIONS}
          value={draft.sessions}
          onChange={(sessions) => onChange({ sessions })}
        />
      </Line>
      {hasTrials && (
        <Line>
          <Choice
            label="Outlying participants are"
            w={200}
            options={OUTLIERS}
            value={draft.outliers}
            onChange={(outliers) => onChange({ outliers })}
          />
          <NumberField
            label="Beyond a z-score of"
            w={410}
            description="FASTER’s test of their ERPs. With 3, it takes 11 participants to find one. The EOG only flags."
            limits={[1, 20]}
            value={draft.zLimit}
            onChange={(zLimit) => onChange({ zLimit })}
          />
        </Line>
      )}
    </Fold>
  );
}

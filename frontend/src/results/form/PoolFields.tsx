import { Autocomplete, TagsInput } from "@mantine/core";

import type { DraftProps } from "./draft";
import { Line, NameField, REQUIRED, Rows } from "./fields";

interface Props extends DraftProps {
  /** The conditions of the tasks' epochs. */
  own: string[];
  /** The other events in the recordings. */
  events: string[];
  /** Those that the analysis has as it stands. */
  conditions: string[];
}

/** Which trials are averaged together, and which averages are subtracted. */
export function PoolFields({ draft, own, events, conditions, onChange }: Props) {
  const offered = [
    { group: "Conditions of the task", items: own },
    { group: "Other events", items: events.filter((name) => !own.includes(name)) },
  ];
  const hint =
    draft.conditions.length > 0
      ? "Only these are analysed. Trials of the events in one row are averaged together."
      : `Those of the task${own.length ? `: ${own.join(", ")}` : ""}. Add your own to pool, rename or choose.`;
  return (
    <>
      <Rows
        noun="condition"
        title="Conditions"
        hint={hint}
        rows={draft.conditions}
        blank={{ name: "", events: [] as string[] }}
        onChange={(changed) => onChange({ conditions: changed })}
      >
        {(condition, change) => (
          <Line>
            <NameField value={condition.name} onChange={(name) => change({ name })} />
            <TagsInput
              size="xs"
              flex={1}
              label="Trials of"
              required={condition.events.length === 0}
              withAsterisk={false}
              limit={200}
              data={offered}
              value={condition.events}
              onChange={(chosen) => change({ events: chosen })}
            />
          </Line>
        )}
      </Rows>
      <Rows
        noun="difference"
        title="Differences"
        hint="One condition less another, within each participant."
        rows={draft.differences}
        blank={{ name: "", of: "", minus: "" }}
        onChange={(differences) => onChange({ differences })}
      >
        {(difference, change) => (
          <Line>
            <NameField
              placeholder="Such as effect"
              value={difference.name}
              onChange={(name) => change({ name })}
            />
            {(["of", "minus"] as const).map((side) => (
              <Autocomplete
                key={side}
                size="xs"
                flex={1}
                label={side === "of" ? "Condition" : "Minus"}
                {...REQUIRED}
                data={conditions}
                value={difference[side]}
                onChange={(name) => change({ [side]: name })}
              />
            ))}
          </Line>
        )}
      </Rows>
    </>
  );
}

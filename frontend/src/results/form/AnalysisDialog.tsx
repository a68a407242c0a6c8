import { Group, Modal, MultiSelect, Radio, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";

import { api, body } from "../../api/client";
import type { AnalysisChoices, AnalysisKind, StudyAnalysis } from "../../api/types";
import { FormDialog } from "../../shell/FormDialog";
import { Awaiting } from "../../shell/Notice";
import { useEventNames } from "../../tasks/queries";
import { followChange, useAnalyses, useAnalysisChoices } from "../queries";
import { analysisOf, BLANK_MEASURE, type Draft, draftOf, KINDS } from "./draft";
import { NameField } from "./fields";
import { MeasureFields } from "./MeasureFields";
import { PoolFields } from "./PoolFields";
import { RestFields } from "./RestFields";
import { RulesFold } from "./RulesFold";
import { PlotsFold, TrialsFold } from "./TrialFolds";

const WIDTH = 880;

interface Props {
  studyId: string;
  /** Without one, the dialog adds an analysis. */
  edited?: StudyAnalysis;
  onSaved: (stem: string) => void;
  onClose: () => void;
}

export function AnalysisDialog(props: Props) {
  const query = useAnalysisChoices(props.studyId);
  if (query.data) return <AnalysisForm {...props} choices={query.data} />;
  return (
    <Modal opened onClose={props.onClose} title="Analysis" size={WIDTH}>
      <Awaiting query={query} what="the study’s channels and conditions" />
    </Modal>
  );
}

/** One of each kind, for the tasks that suit it, and under a name that is free. */
function newDrafts({ blanks, tasks }: AnalysisChoices, others: StudyAnalysis[]): Draft[] {
  const taken = others.map(({ analysis }) => analysis.name.toLowerCase());
  return blanks.map((blank) => {
    const suited = tasks.filter((task) => task.is_erp === (blank.kind !== "rest"));
    let { name } = blank;
    for (let n = 2; taken.includes(name.toLowerCase()); n++) name = `${blank.name} ${n}`;
    const named = suited.length < tasks.length ? suited.map((task) => task.name) : [];
    const eventRelated = suited.length === 0;
    return { ...draftOf(blank), name, tasks: named, eventRelated, measures: [BLANK_MEASURE] };
  });
}

function AnalysisForm(props: Props & { choices: AnalysisChoices }) {
  const { studyId, edited, choices, onSaved, onClose } = props;
  const listed = useAnalyses(studyId).data ?? [];
  const defined = listed.filter(({ origin }) => origin !== "default");
  const events = useEventNames(studyId).data ?? [];
  const [drafts, setDrafts] = useState(() =>
    edited ? [draftOf(edited.analysis)] : newDrafts(choices, defined),
  );
  const [kind, setKind] = useState<AnalysisKind>(
    edited?.analysis.kind ?? (choices.tasks.some((task) => task.is_erp) ? "erp" : "rest"),
  );
  const draft = drafts.find((one) => one.kind === kind) as Draft;
  const save = useMutation({
    mutationFn: () => {
      const settings = { analysis: analysisOf(draft) };
      return body(
        edited
          ? api.PUT("/api/v1/studies/{study_id}/analyses/{stem}", {
              params: { path: { study_id: studyId, stem: edited.stem } },
              body: settings,
            })
          : api.POST("/api/v1/studies/{study_id}/analyses", {
              params: { path: { study_id: studyId } },
              body: settings,
            }),
      );
    },
    onSuccess: ({ stem }) => followChange(studyId).then(() => onSaved(stem)),
  });

  const onChange = (changes: Partial<Draft>) => {
    if (save.isError) save.reset();
    setDrafts((all) => all.map((one) => (one.kind === kind ? { ...one, ...changes } : one)));
  };

  const tasks = choices.tasks.filter(
    ({ name }) => !draft.tasks.length || draft.tasks.includes(name),
  );
  const own = distinct(tasks.flatMap((task) => task.conditions));
  const conditions = draft.conditions.length ? distinct(draft.conditions.map((c) => c.name)) : own;
  const replaced = listed.filter((one) => one.origin === "default" && one.stem !== edited?.stem);
  const fields = { draft, onChange };
  return (
    <FormDialog
      title={edited ? `Change ${edited.analysis.name}` : "New analysis"}
      size={WIDTH}
      action={choices.tasks.some((task) => task.n_cleaned > 0) ? "Save and compute" : "Save"}
      mutation={save}
      onClose={onClose}
      aside={
        replaced.length > 0 && (
          <Text size="xs" c="dimmed">
            It takes the place of the default {replaced.map((one) => one.analysis.name).join(", ")}.
          </Text>
        )
      }
    >
      {!edited && (
        <Radio.Group aria-label="Kind" value={kind} onChange={setKind}>
          <Group grow>
            {Object.entries(KINDS).map(([value, { label, gives }]) => (
              <Radio key={value} value={value} label={label} description={gives} />
            ))}
          </Group>
        </Radio.Group>
      )}
      <Group gap="xs" align="flex-start" wrap="nowrap">
        <NameField
          label="Name of the analysis"
          w={280}
          data-autofocus
          value={draft.name}
          onChange={(name) => onChange({ name })}
        />
        {choices.tasks.length > 1 && (
          <MultiSelect
            size="xs"
            flex={1}
            label="Tasks"
            placeholder={draft.tasks.length ? undefined : "All, each by itself"}
            data={choices.tasks.map(({ name }) => name)}
            value={draft.tasks}
            onChange={(chosen) => onChange({ tasks: chosen })}
          />
        )}
      </Group>
      {kind !== "rest" && (
        <>
          <MeasureFields
            {...fields}
            channels={distinct(tasks.flatMap((task) => task.channels))}
            conditions={distinct([...conditions, ...draft.differences.map(({ name }) => name)])}
          />
          <PoolFields
            {...fields}
            {...{ own, conditions }}
            events={events.map(({ name }) => name)}
          />
        </>
      )}
      <div>
        {kind === "rest" ? <RestFields {...fields} /> : <TrialsFold {...fields} />}
        <RulesFold {...fields} />
        {kind !== "rest" && <PlotsFold {...fields} />}
      </div>
    </FormDialog>
  );
}

function distinct(names: string[]): string[] {
  return [...new Set(names.map((name) => name.trim()).filter(Boolean))];
}

import { Button, Checkbox, Group, Modal, Stack, Text } from "@mantine/core";
import { useState } from "react";

import type { Preview, Recording, SiteProfile } from "../api/types";
import { EventCounts } from "../details/IntakeFacts";
import { useIntake } from "../details/queries";
import { TrialTable } from "../details/TrialTable";
import { plural } from "../format";
import { FormDialog } from "../shell/FormDialog";
import { Awaiting, ErrorMessage } from "../shell/Notice";
import { CapMap } from "../sites/CapMap";
import { useSites } from "../sites/queries";
import { SiteDialog } from "../sites/SiteDialog";
import { useRecordingAction, useRecordings } from "../study/recordings";
import { useTasks } from "../tasks/queries";
import { TaskDialog } from "../tasks/TaskDialog";
import { CapChoice } from "./CapChoice";
import { questionOf, type Remedy, useAnswer } from "./questions";
import { SignalPreview } from "./SignalPreview";
import { UnitChoice } from "./UnitChoice";

interface Props {
  recording: Recording;
  onClose: () => void;
}

interface Asking extends Props {
  onEdit: (remedy: Remedy) => void;
}

/** A held recording's question, which gives way to the task or the profile if that answers it. */
export function QuestionDialog({ recording, onClose }: Props) {
  const { study_id: studyId, question } = recording;
  const preview = useIntake(recording).data?.preview;
  const task = useTasks(studyId).data?.find(({ id }) => id === recording.task_id);
  const site = useSites(studyId).data?.find(({ id }) => id === recording.site_id);
  const [editing, setEditing] = useState<Remedy>();

  if (editing === "task" && task)
    return <TaskDialog studyId={studyId} task={task} onClose={onClose} />;
  if (editing === "profile" && site)
    return <SiteDialog studyId={studyId} site={site} onClose={onClose} />;
  const asking = { recording, onClose, onEdit: setEditing };
  return preview && (question === "no_positions" || question === "implausible_scale") ? (
    <Choice {...asking} preview={preview} />
  ) : (
    <Signpost {...asking} />
  );
}

function Cause({ recording: { code, files, site, task, message } }: { recording: Recording }) {
  return (
    <div>
      <Text size="xs" c="dimmed">
        {[code, files.join(" + "), site, task].filter(Boolean).join(" · ")}
      </Text>
      <Text size="sm">{message}</Text>
    </div>
  );
}

/** A question that is answered on the spot. */
function Choice({ recording, preview, onEdit, onClose }: Asking & { preview: Preview }) {
  const [profile, setProfile] = useState<Partial<SiteProfile>>({});
  const [saveToSite, setSaveToSite] = useState(false);
  const alike = useRecordings(recording.study_id).data?.filter(
    ({ site_id, status, question, retired }) =>
      site_id === recording.site_id &&
      question === recording.question &&
      status === "needs_input" &&
      !retired,
  );
  const answer = useAnswer(recording, { profile, saveToSite }, onClose);
  const isCap = recording.question === "no_positions";
  const whose = recording.site ? `of ${recording.site}` : "for files with no site";
  const releases = alike ? `, which releases ${plural(alike.length, "recording")}` : "";

  return (
    <FormDialog
      title={questionOf(recording).title}
      size={isCap ? 1120 : 760}
      action="Answer and clean"
      mutation={answer}
      disabled={!(profile.cap ?? profile.positions ?? profile.unit)}
      onClose={onClose}
      aside={
        <Checkbox
          label={`Save to the profile ${whose}${releases}`}
          description={
            isCap
              ? "Later uploads then use it too, in place of any positions of their own."
              : "Later uploads with an implausible size then use it too."
          }
          checked={saveToSite}
          onChange={(event) => setSaveToSite(event.target.checked)}
        />
      }
    >
      <Group wrap="nowrap" align="flex-start" justify="space-between">
        <Cause recording={recording} />
        <Button variant="subtle" size="compact-xs" flex="none" onClick={() => onEdit("profile")}>
          Edit the site’s profile
        </Button>
      </Group>
      {isCap ? (
        <CapChoice preview={preview} value={profile} onChange={setProfile} />
      ) : (
        <>
          <UnitChoice
            units={preview.units}
            value={profile.unit}
            onChange={(unit) => setProfile({ unit })}
          />
          <Glimpse preview={preview} />
        </>
      )}
    </FormDialog>
  );
}

/** A question that a task, a profile or a table answers. */
function Signpost({ recording, onEdit, onClose }: Asking) {
  const intake = useIntake(recording);
  const retry = useRecordingAction(recording, "retry");
  const { title, remedies } = questionOf(recording);
  const { description, preview } = intake.data ?? {};
  return (
    <Modal opened onClose={onClose} title={title} size={760}>
      <Stack>
        <Cause recording={recording} />
        {!intake.data && <Awaiting query={intake} what="what was found in the file" />}
        {description && remedies.includes("task") && <EventCounts events={description.events} />}
        {preview && <Glimpse preview={preview} />}
        {remedies.includes("table") && <TrialTable recording={recording} />}
        <ErrorMessage error={retry.error} />
        <Group gap="xs">
          <Button
            variant="subtle"
            me="auto"
            loading={retry.isPending}
            onClick={() => retry.mutate()}
          >
            Read it again
          </Button>
          {remedies.toReversed().map(
            (remedy) =>
              remedy !== "table" && (
                <Button
                  key={remedy}
                  variant={remedy === remedies[0] ? "filled" : "default"}
                  onClick={() => onEdit(remedy)}
                >
                  {remedy === "task" ? "Edit the task" : "Edit the site’s profile"}
                </Button>
              ),
          )}
        </Group>
      </Stack>
    </Modal>
  );
}

function Glimpse({ preview: { channels, signal } }: { preview: Preview }) {
  const electrodes = channels.flatMap(({ name, x, y }) =>
    x != null && y != null ? [{ name, x, y }] : [],
  );
  return (
    <Group wrap="nowrap">
      <div style={{ flex: 1 }}>
        <SignalPreview signal={signal} height={240} />
      </div>
      {electrodes.length > 0 && (
        <CapMap electrodes={electrodes} size={260} named={electrodes.length <= 40} />
      )}
    </Group>
  );
}

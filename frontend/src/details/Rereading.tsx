import { Button, Group, Text } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { useState } from "react";

import type { Recording, SiteProfile } from "../api/types";
import { useAnswer } from "../questions/questions";
import { FormDialog } from "../shell/FormDialog";
import { ErrorMessage } from "../shell/Notice";
import { CapMap, electrodesOf } from "../sites/CapMap";
import { PositionsFields } from "../sites/PositionsFields";
import { UnitSelect } from "../sites/UnitSelect";
import { useRecordingAction } from "../study/recordings";

/** For a ready recording whose answer was wrong, or whose task or profile has changed since. */
export function Rereading({ recording }: { recording: Recording }) {
  const retry = useRecordingAction(recording, "retry");
  const [answering, dialog] = useDisclosure();
  return (
    <>
      <Group gap="xs" wrap="nowrap">
        <Text size="xs" c="dimmed" flex={1}>
          Cleaning again uses the task and the site’s profile as they are now.
        </Text>
        <Button size="xs" variant="default" onClick={dialog.open}>
          Change the cap or unit
        </Button>
        <Button
          size="xs"
          variant={recording.outdated ? "filled" : "default"}
          loading={retry.isPending}
          onClick={() => retry.mutate()}
        >
          Clean again
        </Button>
      </Group>
      <ErrorMessage error={retry.error} />
      {answering && <NewAnswer recording={recording} onClose={dialog.close} />}
    </>
  );
}

function NewAnswer({ recording, onClose }: { recording: Recording; onClose: () => void }) {
  const [profile, setProfile] = useState<Partial<SiteProfile>>({});
  const set = (changes: Partial<SiteProfile>) => setProfile((old) => ({ ...old, ...changes }));
  const answer = useAnswer(recording, { profile, saveToSite: false }, onClose);
  return (
    <FormDialog
      title={`Change the cap or unit of ${recording.code}`}
      action="Save and clean again"
      mutation={answer}
      disabled={!(profile.cap ?? profile.positions ?? profile.unit)}
      onClose={onClose}
    >
      <Text size="sm">This applies to this file alone, and comes before the site’s profile.</Text>
      <PositionsFields label="Cap" placeholder="Unchanged" value={profile} onChange={set} />
      {profile.positions && (
        <Group justify="center">
          <CapMap electrodes={electrodesOf(profile.positions)} size={280} named />
        </Group>
      )}
      <UnitSelect placeholder="Unchanged" value={profile.unit} onChange={(unit) => set({ unit })} />
    </FormDialog>
  );
}

import { Group, SimpleGrid, Stack, Text, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { useState } from "react";

import { api, body } from "../api/client";
import type { Site, SiteProfile } from "../api/types";
import { useMay } from "../people/roles";
import { FormDialog } from "../shell/FormDialog";
import { NumberBox } from "../shell/NumberBox";
import { refreshStudy } from "../studies/queries";
import { useEventNames } from "../tasks/queries";
import { CapMap, electrodesOf } from "./CapMap";
import { mappingOf, type Pair, PairsField } from "./PairsField";
import { type Placement, PositionsFields } from "./PositionsFields";
import { nameOfSite } from "./queries";
import { UnitSelect } from "./UnitSelect";

type ChannelTypes = SiteProfile["channel_types"];

const TYPES: Record<ChannelTypes[string], string> = {
  eeg: "EEG",
  eog: "EOG",
  ecg: "ECG",
  emg: "EMG",
  mastoid: "Mastoid or earlobe",
  stim: "Triggers",
  misc: "Other",
};

interface Draft extends Placement {
  names: Pair[];
  types: Pair[];
  events: Pair[];
  reference: string;
  mains: number | string;
  unit: SiteProfile["unit"];
  delay: number | string;
}

function draftOf(profile?: SiteProfile): Draft {
  return {
    cap: profile?.cap,
    positions: profile?.positions,
    names: Object.entries(profile?.channel_names ?? {}),
    types: Object.entries(profile?.channel_types ?? {}),
    events: Object.entries(profile?.event_names ?? {}),
    reference: profile?.reference ?? "",
    mains: profile?.line_freq ?? "",
    unit: profile?.unit ?? null,
    delay: profile?.trigger_delay_ms || "",
  };
}

function profileOf({ cap = null, positions = null, unit, ...draft }: Draft): SiteProfile {
  return {
    cap,
    positions,
    unit,
    channel_names: mappingOf(draft.names, "Channel names"),
    channel_types: mappingOf(draft.types, "Channel types") as ChannelTypes,
    event_names: mappingOf(draft.events, "Event names"),
    reference: draft.reference.trim() || null,
    line_freq: draft.mains === "" ? null : Number(draft.mains),
    trigger_delay_ms: Number(draft.delay),
  };
}

interface Props {
  studyId: string;
  /** Without one, the dialog adds a site. */
  site?: Site;
  onClose: () => void;
}

export function SiteDialog({ studyId, site, onClose }: Props) {
  const found = useEventNames(studyId).data;
  const coordinates = useMay(studyId, "coordinate");
  const [name, setName] = useState(site?.name ?? "");
  const [draft, setDraft] = useState(draftOf(site?.profile));
  const set = (changes: Partial<Draft>) => setDraft((old) => ({ ...old, ...changes }));
  const save = useMutation({
    mutationFn: () => {
      const profile = profileOf(draft);
      return body(
        site
          ? api.PUT("/api/v1/sites/{site_id}", {
              params: { path: { site_id: site.id } },
              body: { name: name.trim() || null, profile },
            })
          : api.POST("/api/v1/studies/{study_id}/sites", {
              params: { path: { study_id: studyId } },
              body: { name, profile },
            }),
      );
    },
    onSuccess: () => refreshStudy(studyId).then(onClose),
  });

  return (
    <FormDialog
      title={site ? `Profile: ${nameOfSite(site.name)}` : "New site"}
      size={960}
      action="Save site"
      mutation={save}
      onClose={onClose}
      aside={
        <Text size="xs" c="dimmed">
          Applies to later uploads and to recordings that need input. Ready ones stay as they are.
        </Text>
      }
    >
      <Text size="sm" c="dimmed">
        A profile says what a site’s files don’t. Leave empty whatever they say themselves.
      </Text>
      <SimpleGrid cols={2} spacing="xl">
        <Stack>
          <TextInput
            label="Name"
            placeholder={
              site?.name === null ? "None. A name makes a site of these files" : undefined
            }
            required={site?.name !== null}
            disabled={!coordinates}
            data-autofocus
            value={name}
            onChange={(event) => setName(event.target.value)}
          />
          <PositionsFields
            label="Cap"
            placeholder="As the files say"
            value={draft}
            onChange={set}
          />
          {draft.positions && (
            <Group justify="center">
              <CapMap electrodes={electrodesOf(draft.positions)} size={280} named />
            </Group>
          )}
          <SimpleGrid cols={2}>
            <TextInput
              label="Online reference"
              description="Added if the files leave it out"
              placeholder="Such as FCz"
              value={draft.reference}
              onChange={(event) => set({ reference: event.target.value })}
            />
            <NumberBox
              label="Mains (Hz)"
              description="Usually 50 or 60"
              placeholder="Found from the spectrum"
              value={draft.mains}
              onChange={(mains) => set({ mains })}
            />
            <UnitSelect placeholder="Ask" value={draft.unit} onChange={(unit) => set({ unit })} />
            <NumberBox
              label="Trigger delay (ms)"
              description="Moves every event later"
              placeholder="0"
              value={draft.delay}
              onChange={(delay) => set({ delay })}
            />
          </SimpleGrid>
        </Stack>
        <Stack>
          <PairsField
            label="Channel names"
            description="For labels that are numbers or a lab’s own. You can paste two columns from a spreadsheet into a row."
            words={{ from: "Label in the files", to: "Channel name", add: "Rename a channel" }}
            pairs={draft.names}
            onChange={(names) => set({ names })}
          />
          <PairsField
            label="Channel types"
            description="For channels whose label does not say what they record."
            words={{ from: "Label or name", to: "Type", add: "Set a channel’s type" }}
            choices={Object.entries(TYPES).map(([value, label]) => ({ value, label }))}
            pairs={draft.types}
            onChange={(types) => set({ types })}
          />
          <PairsField
            label="Event names"
            description="Where this site’s codes differ from those that the tasks use."
            words={{ from: "Event in the files", to: "Name in the study", add: "Rename an event" }}
            suggestions={found?.map((event) => event.name)}
            pairs={draft.events}
            onChange={(events) => set({ events })}
          />
        </Stack>
      </SimpleGrid>
    </FormDialog>
  );
}

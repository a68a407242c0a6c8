import { Text } from "@mantine/core";
import { useState } from "react";

import type { Site, SiteProfile } from "../api/types";
import { formatNumber, plural } from "../format";
import { useMay } from "../people/roles";
import { Awaiting } from "../shell/Notice";
import { SettingsCard, SettingsEntry } from "../shell/SettingsCard";
import { nameOfSite, useSites } from "./queries";
import { SiteDialog } from "./SiteDialog";

function describe(profile: SiteProfile): string {
  const counted = (entries: object | null | undefined, noun: string) => {
    const count = Object.keys(entries ?? {}).length;
    return count > 0 && plural(count, noun);
  };
  const stated = [
    profile.cap,
    counted(profile.positions, "position"),
    counted(profile.channel_names, "channel name"),
    counted(profile.channel_types, "channel type"),
    profile.reference && `reference ${profile.reference}`,
    profile.line_freq && `${formatNumber(profile.line_freq)} Hz mains`,
    profile.unit && `in ${profile.unit}`,
    counted(profile.event_names, "event name"),
    profile.trigger_delay_ms && `delay ${formatNumber(profile.trigger_delay_ms)} ms`,
  ];
  return stated.filter(Boolean).join(" · ") || "Read as the files say";
}

export function SiteList({ studyId }: { studyId: string }) {
  const sites = useSites(studyId);
  const coordinates = useMay(studyId, "coordinate");
  const [editing, setEditing] = useState<{ site?: Site } | null>(null);
  return (
    <SettingsCard
      title="Sites"
      addLabel="Add site"
      onAdd={coordinates ? () => setEditing({}) : undefined}
    >
      {!sites.data && <Awaiting query={sites} what="the sites" />}
      {sites.data?.map((site) => (
        <SettingsEntry
          key={site.id}
          name={nameOfSite(site.name)}
          summary={describe(site.profile)}
          onEdit={() => setEditing({ site })}
        />
      ))}
      {sites.data?.length === 1 && (
        <Text size="xs" c="dimmed">
          A site’s profile says what its files don’t, such as the cap. You need none to begin:
          Eegret asks if something is missing.
        </Text>
      )}
      {editing && (
        <SiteDialog studyId={studyId} site={editing.site} onClose={() => setEditing(null)} />
      )}
    </SettingsCard>
  );
}

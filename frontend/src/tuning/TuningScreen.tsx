import { Anchor, Group, Loader, NavLink, Paper, Text, Title } from "@mantine/core";
import { Ban, CircleX, Plus } from "lucide-react";
import { Link, useParams, useSearchParams } from "react-router";

import { formatDate } from "../format";
import { isUnderWay } from "../jobs/status";
import classes from "../recipes/recipes.module.css";
import { Awaiting, Notice } from "../shell/Notice";
import { Page } from "../shell/Page";
import { useStudy } from "../studies/queries";
import { useRecordings } from "../study/recordings";
import { tuningLink } from "./links";
import { useTunings } from "./queries";
import { TuningForm } from "./TuningForm";
import { TuningView } from "./TuningView";

export function TuningScreen() {
  const { studyId = "" } = useParams();
  const [query] = useSearchParams();
  const study = useStudy(studyId).data;
  const tunings = useTunings(studyId);
  const recordings = useRecordings(studyId);
  if (!tunings.data || !recordings.data) {
    return (
      <Page title="Tuning" study={study}>
        <Awaiting query={tunings.data ? recordings : tunings} what="the tunings" />
      </Page>
    );
  }

  const byId = new Map(recordings.data.map((one) => [one.id, one]));
  const wanted = query.get("result");
  const shown = tunings.data.find(({ id }) => id === wanted);
  return (
    <Page title="Tuning" study={study}>
      <Group justify="space-between">
        <div>
          <Title order={1}>Tuning</Title>
          <Text size="sm" c="dimmed">
            Known artefacts are planted in copies of a recording, to see which limit or recipe deals
            with them best. The recording and its runs stay as they are.
          </Text>
        </div>
        <Anchor component={Link} to={`/studies/${studyId}/recipes`} size="sm">
          All recipes
        </Anchor>
      </Group>
      <div className={classes.library}>
        <Paper component="nav" aria-label="Tunings" withBorder py="xs">
          <NavLink
            component={Link}
            to={tuningLink(studyId, shown && { recording: shown.recording_id })}
            active={!wanted}
            label={<b>New tuning</b>}
            leftSection={<Plus size={14} />}
          />
          {tunings.data.map((tuning) => (
            <NavLink
              key={tuning.id}
              component={Link}
              to={tuningLink(studyId, { result: tuning.id })}
              py={5}
              active={tuning === shown}
              label={tuning.title}
              description={`${byId.get(tuning.recording_id)?.code ?? ""} · ${formatDate(tuning.created)}`}
              rightSection={
                isUnderWay(tuning) ? (
                  <Loader size={14} aria-label="Under way" />
                ) : tuning.status === "cancelled" ? (
                  <Ban size={14} aria-label="Cancelled" />
                ) : (
                  tuning.status === "failed" && <CircleX size={14} aria-label="Failed" />
                )
              }
            />
          ))}
        </Paper>
        {!wanted && <TuningForm studyId={studyId} recordings={recordings.data} />}
        {shown && (
          <TuningView
            key={shown.id}
            studyId={studyId}
            tuning={shown}
            recording={byId.get(shown.recording_id)}
          />
        )}
        {wanted && !shown && (
          <Notice title="This study has no such tuning" text="Choose one from the list." />
        )}
      </div>
    </Page>
  );
}

import { useParams } from "react-router";

import type { Recording } from "../api/types";
import { isUnderWay } from "../jobs/status";
import { Header } from "../shell/Header";
import { Awaiting, Notice } from "../shell/Notice";
import { useStudy } from "../studies/queries";
import { CancelCleaning } from "../study/CancelCleaning";
import { Remedies } from "../study/Remedies";
import { RunProgress, statusOf } from "../study/status";
import { Charts } from "./charts/Charts";
import { LogLink } from "./header/LogLink";
import { ComponentStrip } from "./maps/ComponentStrip";
import { HeadMap } from "./maps/HeadMap";
import { EvidencePanel } from "./evidence/EvidencePanel";
import { FindingsBanner } from "./header/FindingsBanner";
import { QualityStrip } from "./header/QualityStrip";
import { ReviewHeading } from "./header/ReviewHeading";
import { ItemLists } from "./lists/ItemLists";
import { MissingRun } from "./MissingRun";
import { useDecisions, useOutline, useRecording } from "./queries";
import classes from "./review.module.css";
import { ReviewProvider } from "./ReviewProvider";
import { type ShownRun, useMayChange, useShownRun } from "./runs";
import { Overview } from "./signal/Overview";
import { TraceViewer } from "./signal/TraceViewer";
import { SigningBar } from "./signing/SigningBar";

export function ReviewScreen() {
  const { recordingId = "" } = useParams();
  const recording = useRecording(recordingId);
  if (recording.data) return <RecordingScreen key={recordingId} recording={recording.data} />;
  return (
    <div className={classes.screen}>
      <title>Review · Eegret</title>
      <Header />
      <Awaiting query={recording} what="the recording" />
    </div>
  );
}

function RecordingScreen({ recording }: { recording: Recording }) {
  const study = useStudy(recording.study_id).data;
  const { status, code } = recording;
  const shown = useShownRun(recording);
  const { runId, named } = shown;
  return (
    <div className={classes.screen}>
      <title>{`${code} · Eegret`}</title>
      <Header study={study}>
        <ReviewHeading recording={recording} shown={shown} />
      </Header>
      {runId ? (
        <Workspace key={runId} runId={runId} shown={shown} recording={recording} />
      ) : named ? (
        <MissingRun recording={recording} shown={shown} />
      ) : recording.retired ? (
        <Notice
          title="Retired"
          text="This recording is left out of the study. Its details can restore it."
        />
      ) : isUnderWay(recording) ? (
        <Notice
          title={statusOf(recording).label}
          text="The review opens here as soon as this recording is cleaned."
        >
          {status === "running" && <RunProgress recording={recording} />}
          <CancelCleaning recording={recording} size="xs" />
        </Notice>
      ) : (
        <Notice title={statusOf(recording).label} text={recording.message}>
          <Remedies recording={recording} size="xs" />
        </Notice>
      )}
    </div>
  );
}

function Workspace({
  runId,
  shown,
  recording,
}: {
  runId: string;
  shown: ShownRun;
  recording: Recording;
}) {
  const outline = useOutline(runId);
  const decisions = useDecisions(runId);
  const study = useStudy(recording.study_id);
  const mayReview = useMayChange(recording, shown);
  if (!study.data) return <Awaiting query={study} what="the study" />;
  if (!outline.data) return <Awaiting query={outline} what="the run" />;
  if (!decisions.data) return <Awaiting query={decisions} what="the decisions" />;
  return (
    <ReviewProvider
      {...{ runId, recording, mayReview }}
      outline={outline.data}
      saved={decisions.data}
    >
      <QualityStrip>
        <LogLink recordingId={recording.id} runId={runId} />
      </QualityStrip>
      <FindingsBanner recording={recording} shown={shown} />
      <main className={classes.workspace}>
        <div className={classes.left}>
          <ItemLists query={decisions} />
          <HeadMap />
        </div>
        <div className={classes.centre}>
          <Overview />
          <TraceViewer />
        </div>
        <ComponentStrip />
        <div className={classes.right}>
          <EvidencePanel query={decisions} />
          <Charts />
          <SigningBar recording={recording} />
        </div>
      </main>
    </ReviewProvider>
  );
}

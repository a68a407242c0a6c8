import { Button } from "@mantine/core";
import { Link } from "react-router";

import type { Recording } from "../api/types";
import { Awaiting, Notice } from "../shell/Notice";
import type { ShownRun } from "./runs";

export function MissingRun({ recording, shown }: { recording: Recording; shown: ShownRun }) {
  if (!shown.query.data || shown.query.isFetching) {
    return <Awaiting query={shown.query} what="the runs" />;
  }
  return (
    <Notice
      title={`${recording.code} has no such run`}
      text="It may have been removed, or the link may be incomplete."
    >
      <Button component={Link} to={`/recordings/${recording.id}`} variant="default" size="xs">
        Open the recording
      </Button>
    </Notice>
  );
}

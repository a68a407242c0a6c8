import { Alert, Anchor, Button, Group, Paper, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { History, PencilLine, RefreshCw } from "lucide-react";
import { Fragment, useState } from "react";
import { Link } from "react-router";

import type { Results } from "../api/types";
import { plural } from "../format";
import { JobStanding } from "../jobs/JobStanding";
import { isUnderWay } from "../jobs/status";
import { useMay } from "../people/roles";
import { ErrorMessage, Warning } from "../shell/Notice";
import { updateResults } from "./queries";

const FIRST_CODES = 12;

const CHANGES: Record<Results["changed"][number]["change"], string> = {
  added: "New",
  removed: "Retired",
  review: "Reviewed since",
  cleaning: "Cleaned again",
  details: "With another group, participant or session",
  recipes: "Tried with another recipe",
};

interface Props {
  studyId: string;
  results: Results;
}

/** Whether the results can be relied on: what is being computed, has changed, or is unsigned. */
export function Standing({ studyId, results }: Props) {
  const { status, unsigned, changed, out_of_date: reasons } = results;
  const words = {
    busy: results.summary_id ? "Updating, so what you see is out of date" : "Computing",
    failed: "The results could not be computed",
    cancelled: "Computing the results was cancelled",
  };
  const update = <JobStanding studyId={studyId} job={results} what="the update" words={words} />;
  return (
    <>
      {isUnderWay(results) ? (
        <Paper withBorder p="sm">
          {update}
        </Paper>
      ) : (
        update
      )}
      {reasons.length > 0 && !isUnderWay(results) && (
        <Warning icon={<History size={16} />}>
          <Group wrap="nowrap" align="flex-start">
            <div style={{ flex: 1 }}>
              <Text size="sm">
                <b>These results are out of date.</b> {reasons.join(" ")}
              </Text>
              {Object.entries(CHANGES).map(([change, label]) => {
                const recordings = changed.filter((one) => one.change === change);
                return (
                  recordings.length > 0 && (
                    <Text key={change} size="sm">
                      {label}: <Codes recordings={recordings} />
                    </Text>
                  )
                );
              })}
            </div>
            {status === "ready" && <UpdateButton studyId={studyId} label="Update" />}
          </Group>
        </Warning>
      )}
      {unsigned.length > 0 && (
        <Alert p="xs" role="note" icon={<PencilLine size={16} />}>
          <b>
            {unsigned.length} of {plural(results.n_cleaned, "recording")}{" "}
            {unsigned.length === 1 ? "is" : "are"} unsigned,
          </b>{" "}
          so the results have only the machine’s cleaning of <Codes recordings={unsigned} />
        </Alert>
      )}
    </>
  );
}

export function UpdateButton({ studyId, label }: { studyId: string; label: string }) {
  const update = useMutation({ mutationFn: () => updateResults(studyId) });
  if (!useMay(studyId, "coordinate")) {
    return (
      <Text size="sm" flex="none">
        A coordinator can compute them.
      </Text>
    );
  }
  return (
    <>
      <ErrorMessage error={update.error} />
      <Button
        size="xs"
        flex="none"
        leftSection={<RefreshCw size={14} />}
        loading={update.isPending}
        onClick={() => update.mutate()}
      >
        {label}
      </Button>
    </>
  );
}

function Codes({ recordings }: { recordings: Results["unsigned"] }) {
  const [showsAll, setShowsAll] = useState(false);
  const shown = showsAll ? recordings : recordings.slice(0, FIRST_CODES);
  const link = { inherit: true, underline: "always", c: "inherit" } as const;
  return (
    <>
      {shown.map(({ id, code }, index) => (
        <Fragment key={id}>
          {index > 0 && ", "}
          <Anchor component={Link} to={`/recordings/${id}`} {...link}>
            {code}
          </Anchor>
        </Fragment>
      ))}{" "}
      {shown.length < recordings.length && (
        <Anchor component="button" {...link} onClick={() => setShowsAll(true)}>
          and {recordings.length - shown.length} more
        </Anchor>
      )}
    </>
  );
}

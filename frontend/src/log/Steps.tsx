import { Anchor, Badge, Group, Paper, Stack, Text, Title } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { TriangleAlert } from "lucide-react";

import type { Outline } from "../api/types";
import { plural } from "../format";
import { useOutline } from "../review/queries";
import { Awaiting } from "../shell/Notice";
import classes from "./log.module.css";
import { Plates } from "./Plates";
import { useSketches } from "./queries";

type Entry = Outline["log"][number];

export function Steps({ runId }: { runId: string }) {
  const query = useOutline(runId);
  if (!query.data) return <Awaiting query={query} what="the log" />;
  const { log } = query.data;
  const cached = log.filter((entry) => entry.cached).length;
  const skipped = log.filter((entry) => entry.skipped).length;
  const warnings = log.flatMap((entry) => entry.warnings).length;
  return (
    <Stack gap="xs">
      <Text size="sm" c="dimmed">
        {plural(log.length, "step")}: {skipped} skipped, {cached} from the cache,{" "}
        {plural(warnings, "warning")}. The log is the machine’s, so your overrides do not change it.
      </Text>
      {[...Map.groupBy(log, ({ stage }) => stage)].map(([stage, entries]) => (
        <Paper key={stage} component="section" aria-label={`Stage ${stage}`} withBorder>
          <Title order={2} px="sm" py={6}>
            Stage “{stage}”
          </Title>
          {entries.map((entry) => {
            const index = log.indexOf(entry);
            return <Step key={index} {...{ runId, entry, index }} />;
          })}
        </Paper>
      ))}
    </Stack>
  );
}

function Step({ runId, entry, index }: { runId: string; entry: Entry; index: number }) {
  const { title, description, citation, parameters, skipped, warnings, seconds, cached } = entry;
  const [opened, sketches] = useDisclosure();
  return (
    <div role="group" aria-label={title} className={classes.step}>
      <div>
        <h3>
          {index + 1}. {title}
        </h3>
        <Text size="xs" c="dimmed">
          <code>{entry.step}</code> {citation}
        </Text>
      </div>
      <div>
        {skipped ? <i>Skipped: {skipped}.</i> : description}
        <dl>
          {Object.entries(parameters).map(([name, value]) => (
            <div key={name}>
              <dt>{name}</dt>{" "}
              <dd>
                {typeof value === "string"
                  ? value
                  : value === null
                    ? "none"
                    : JSON.stringify(value)}
              </dd>
            </div>
          ))}
        </dl>
        {warnings.map((warning) => (
          <p key={warning} className={classes.warning}>
            <TriangleAlert size={14} aria-label="Warning" /> {warning}
          </p>
        ))}
        {entry.sketch_titles.length > 0 && (
          <Anchor
            component="button"
            inherit
            ta="left"
            aria-expanded={opened}
            onClick={sketches.toggle}
          >
            {opened ? "Hide" : "Show"} plots: {entry.sketch_titles.join("; ")}
          </Anchor>
        )}
      </div>
      <b>{entry.marking}</b>
      <Group gap={6} justify="end" align="start" c="dimmed">
        {cached && (
          <Badge
            variant="light"
            color="gray"
            tt="none"
            radius="sm"
            title="An earlier run computed it, in the time shown"
          >
            cached
          </Badge>
        )}
        {seconds.toFixed(2)} s
      </Group>
      {opened && <Sketches runId={runId} index={index} />}
    </div>
  );
}

function Sketches({ runId, index }: { runId: string; index: number }) {
  const query = useSketches(runId);
  const plates = query.data?.[index];
  return (
    <div className={classes.sketches}>
      {plates ? (
        <Plates plates={plates} columns={3} />
      ) : (
        <Awaiting query={query} what="the plots" />
      )}
    </div>
  );
}

import { Button, Group, Menu, Text } from "@mantine/core";
import { Check, ChevronDown, Columns2 } from "lucide-react";
import { Link } from "react-router";

import { RatingBadge } from "../../shell/RatingBadge";
import { factsOf, type ShownRun } from "../runs";

interface Props {
  recordingId: string;
  shown: ShownRun;
  /** What follows the recording in the address of this screen. */
  screen?: "/log";
}

/** Switches between a recording's runs, and leads to their comparison. */
export function RunMenu({ recordingId, shown: { run, runs, signed, query }, screen }: Props) {
  if (runs.length === 0) return null;
  const address = `/recordings/${recordingId}`;
  const other = runs.find((one) => one.current && one !== run) ?? runs.find((one) => one !== run);
  const [a, b] = run?.current ? [run, other] : [other, run];
  return (
    <Menu position="bottom-end" shadow="md" onOpen={() => void query.refetch()}>
      <Menu.Target>
        <Button
          variant={signed || run?.current === false ? "light" : "default"}
          color="orange"
          size="xs"
          maw={220}
          rightSection={<ChevronDown size={14} />}
        >
          <Text span inherit truncate>
            {signed ? `Review by ${signed.by}` : run ? `Run: ${run.recipe_name}` : "Runs"}
          </Text>
        </Button>
      </Menu.Target>
      <Menu.Dropdown mah="80vh" style={{ overflowY: "auto" }}>
        {runs.map((one) => (
          <Menu.Item
            key={one.id}
            component={Link}
            to={`${address}${screen ?? ""}?run=${one.id}`}
            leftSection={
              <Check size={14} visibility={one === run && !signed ? "visible" : "hidden"} />
            }
          >
            <Group justify="space-between" wrap="nowrap">
              {one.recipe_name} <RatingBadge rating={one.rating} />
            </Group>
            <Text size="xs" c="dimmed">
              {factsOf(one)}
            </Text>
          </Menu.Item>
        ))}
        {runs.some((one) => one.signed.length > 0) && <Menu.Label>Signed reviews</Menu.Label>}
        {runs
          .flatMap((one) => one.signed)
          .map((one) => (
            <Menu.Item
              key={one.id}
              component={Link}
              to={`${address}${screen ?? ""}?run=${one.id}`}
              leftSection={<Check size={14} visibility={one === signed ? "visible" : "hidden"} />}
            >
              By {one.by}, as {one.verdict}
              {one.final && <b> · final</b>}
            </Menu.Item>
          ))}
        <Menu.Divider />
        <Menu.Item
          component={Link}
          to={`${address}/compare${a && b ? `?a=${a.id}&b=${b.id}` : ""}`}
          leftSection={<Columns2 size={14} />}
        >
          Compare runs
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}

import { Progress, Stack, Text } from "@mantine/core";

interface Props {
  label: string;
  job: { status: string; stage: string | null; progress: number | null };
}

export function JobProgress({ label, job: { status, stage, progress } }: Props) {
  return (
    <Stack gap={4}>
      <Text size="sm">
        <b>{label}.</b> {status === "queued" ? "Waiting for a worker" : (stage ?? "Starting")}…
      </Text>
      <Progress aria-label={label} size="sm" value={100 * (progress ?? 0)} />
    </Stack>
  );
}

import { Button, Group, Stack, Text } from "@mantine/core";
import { Download } from "lucide-react";

import type { Recording } from "../api/types";
import { formatDate } from "../format";

/** Where a recording came from. Reviewers and viewers are sent only its site and the codes. */
export function Origin({ recording }: { recording: Recording }) {
  const { id, files, site, participant_code: participant, created_at: added } = recording;
  const facts = [
    added ? `Added ${formatDate(added)}${site ? ` for ${site}` : ""}` : site,
    participant && `Participant ${participant}`,
  ];
  return (
    <Group gap="xs" wrap="nowrap" align="start">
      <Stack gap={0} flex={1} miw={0}>
        {files.map((file, index) => (
          <Text key={index} size="sm">
            {files.length > 1 && `${index + 1}. `}
            {file}
          </Text>
        ))}
        <Text size="xs" c="dimmed">
          {facts.filter(Boolean).join(" · ")}
        </Text>
      </Stack>
      {files.length > 0 && (
        <Button
          component="a"
          href={`/api/v1/recordings/${id}/source`}
          download
          size="xs"
          variant="default"
          title="As it was uploaded, with its companions. It may hold names and dates."
          leftSection={<Download size={14} />}
        >
          Download the source
        </Button>
      )}
    </Group>
  );
}

import { ActionIcon, Group, Paper, Stack, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { ArrowDown, ArrowUp } from "lucide-react";
import { useState } from "react";

import { api, body } from "../api/client";
import type { Recording } from "../api/types";
import { FormDialog } from "../shell/FormDialog";
import { refreshStudy } from "../studies/queries";

interface Props {
  studyId: string;
  recordings: Recording[];
  onJoined: () => void;
  onClose: () => void;
}

export function JoinDialog({ studyId, recordings, onJoined, onClose }: Props) {
  const [order, setOrder] = useState(
    recordings.toSorted((a, b) =>
      a.files.join().localeCompare(b.files.join(), undefined, { numeric: true }),
    ),
  );
  const participants = [...new Set(order.flatMap(({ participant }) => participant ?? []))];
  const join = useMutation({
    mutationFn: () =>
      body(
        api.POST("/api/v1/studies/{study_id}/joins", {
          params: { path: { study_id: studyId } },
          body: { recording_ids: order.map(({ id }) => id) },
        }),
      ),
    onSuccess: () => refreshStudy(studyId).then(onJoined).then(onClose),
  });
  const mover = (one: Recording, to: number, word: string, Icon: typeof ArrowUp) => (
    <ActionIcon
      variant="default"
      aria-label={`Move ${one.file ?? one.code} ${word}`}
      disabled={to < 0 || to >= order.length}
      onClick={() => setOrder(order.filter((other) => other !== one).toSpliced(to, 0, one))}
    >
      <Icon size={14} />
    </ActionIcon>
  );

  return (
    <FormDialog
      title={`Join ${order.length} recordings`}
      action="Join"
      mutation={join}
      onClose={onClose}
    >
      <Text size="sm">
        For one block that was saved as several files. Put them in the order in which they were
        recorded. They become one new recording, with a break between them, and these are retired.
      </Text>
      <Stack role="list" gap={6}>
        {order.map((one, index) => (
          <Paper key={one.id} role="listitem" withBorder px="sm" py={6}>
            <Group gap="xs" wrap="nowrap">
              <Text size="sm" fw={600} w={20}>
                {index + 1}.
              </Text>
              <Stack gap={0} flex={1} miw={0}>
                <Text size="sm">{one.files.join(" + ")}</Text>
                <Text size="xs" c="dimmed">
                  {[one.code, one.site, one.participant, one.task].filter(Boolean).join(" · ")}
                </Text>
              </Stack>
              {mover(one, index - 1, "earlier", ArrowUp)}
              {mover(one, index + 1, "later", ArrowDown)}
            </Group>
          </Paper>
        ))}
      </Stack>
      {participants.length > 1 && (
        <Text size="sm" c="orange">
          These belong to different participants: {participants.join(", ")}.
        </Text>
      )}
    </FormDialog>
  );
}

import { Button, Stack, Text } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";

import { api, body } from "../api/client";
import { CopyField } from "../shell/CopyField";
import { ErrorMessage } from "../shell/Notice";

export function NewToken() {
  const create = useMutation({ mutationFn: () => body(api.POST("/api/v1/account/tokens")) });
  return (
    <Stack gap="xs">
      <Text size="sm">
        A token lets a script, or <code>eegret upload</code>, act as you. Put it in the environment
        variable <code>EEGRET_TOKEN</code>. It is shown only once.
      </Text>
      <ErrorMessage error={create.error} />
      {create.data ? (
        <CopyField label="the token" value={create.data.token} />
      ) : (
        <Button
          variant="default"
          me="auto"
          loading={create.isPending}
          onClick={() => create.mutate()}
        >
          Create a token
        </Button>
      )}
    </Stack>
  );
}

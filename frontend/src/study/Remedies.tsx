import { Button, Modal } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";

import type { Recording } from "../api/types";
import { useMay } from "../people/roles";
import { QuestionDialog } from "../questions/QuestionDialog";
import { ErrorMessage } from "../shell/Notice";
import { useRecordingAction } from "./recordings";

interface Props {
  recording: Recording;
  size?: "compact-xs" | "xs";
}

/** What a person can do about a recording that failed or needs input. */
export function Remedies({ recording, size = "compact-xs" }: Props) {
  const [answering, dialog] = useDisclosure();
  const retry = useRecordingAction(recording, "retry");
  if (!useMay(recording.study_id, "upload")) return null;
  if (recording.status === "needs_input") {
    return (
      <>
        <Button size={size} flex="none" onClick={dialog.open}>
          Answer
        </Button>
        {answering && <QuestionDialog recording={recording} onClose={dialog.close} />}
      </>
    );
  }
  return (
    <>
      <Button
        size={size}
        flex="none"
        variant="default"
        loading={retry.isPending}
        onClick={() => retry.mutate()}
      >
        Retry
      </Button>
      {retry.error && (
        <Modal opened onClose={retry.reset} title={`Could not retry ${recording.code}`}>
          <ErrorMessage error={retry.error} />
        </Modal>
      )}
    </>
  );
}

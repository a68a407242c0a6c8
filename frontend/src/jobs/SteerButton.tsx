import { Button, Modal } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";

import { api, body } from "../api/client";
import { ErrorMessage } from "../shell/Notice";

const LABELS = { cancel: "Cancel", retry: "Retry" };

interface Props {
  action: keyof typeof LABELS;
  /** As it follows the verb, such as "the release". */
  what: string;
  size?: "compact-xs" | "xs";
  act: () => Promise<unknown>;
  /** Also after a refusal, which mostly means that the job has moved on. */
  refresh: () => Promise<unknown>;
}

/** It asks nothing first, since a cancelled job can be retried. */
export function SteerButton({ action, what, size = "xs", act, refresh }: Props) {
  const mutation = useMutation({ mutationFn: act, onSuccess: refresh });
  const dismiss = () => {
    mutation.reset();
    void refresh();
  };
  return (
    <>
      <Button
        size={size}
        flex="none"
        variant="default"
        aria-label={`${LABELS[action]} ${what}`}
        loading={mutation.isPending}
        onClick={() => mutation.mutate()}
      >
        {LABELS[action]}
      </Button>
      {mutation.error && (
        <Modal opened onClose={dismiss} title={`Could not ${action} ${what}`}>
          <ErrorMessage error={mutation.error} />
        </Modal>
      )}
    </>
  );
}

export function JobButton({ jobId, ...button }: Omit<Props, "act"> & { jobId: string }) {
  const params = { path: { job_id: jobId } };
  const act = () => body(api.POST(`/api/v1/jobs/{job_id}/${button.action}`, { params }));
  return <SteerButton key={button.action} act={act} {...button} />;
}

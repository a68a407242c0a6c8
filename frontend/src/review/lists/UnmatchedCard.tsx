import { Button, Group } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { CheckCheck, TriangleAlert } from "lucide-react";
import { useEffect, useRef } from "react";

import { api, body } from "../../api/client";
import type { Unmatched } from "../../api/types";
import { formatLikeness } from "../../format";
import { ErrorMessage } from "../../shell/Notice";
import { useReview } from "../context";
import { nameOf } from "../items";
import { KeyButton } from "../KeyButton";
import { useComponentMaps } from "../queries";
import { refreshStanding, useStanding } from "../standing";
import { useKeys } from "../useKeys";
import classes from "./lists.module.css";

interface Props {
  unmatched: Unmatched;
  current: boolean;
  onSelect: () => void;
}

/** An override of the earlier run that found no counterpart, beside the nearest that there is. */
export function UnmatchedCard({ unmatched, current, onSelect }: Props) {
  const { number, kind, verdict, by, note, reason, map, nearest, settled } = unmatched;
  const { runId, decide } = useReview();
  const candidate = nearest && { kind, target: nearest.target };
  const newMap = useComponentMaps(runId).data?.find(({ target }) => target === nearest?.target);
  const params = { path: { run_id: runId, number } };
  const dismissal = useMutation({
    mutationFn: () =>
      body(api.POST("/api/v1/runs/{run_id}/unmatched/{number}/dismiss", { params })),
    onSuccess: () => refreshStanding(runId),
  });
  useKeys(current && !settled ? { d: ({ repeat }) => repeat || dismissal.mutate() } : {});
  const card = useRef<HTMLDivElement>(null);
  // A card above this one shrinks once it is settled.
  const all = useStanding(runId)?.unmatched;
  useEffect(() => {
    if (current) card.current?.scrollIntoView({ block: "nearest" });
  }, [current, all]);

  const was = `${nameOf(unmatched)}, ${verdict === "keep" ? "kept" : "rejected"} by ${by}`;
  return (
    <div ref={card} className={classes.unmatched} data-settled={settled}>
      <button aria-current={current} onClick={onSelect}>
        <b>
          {settled ? <CheckCheck size={14} /> : <TriangleAlert size={14} />}
          {settled ? "Settled" : "Not carried over"}
        </b>
        <span>
          Earlier {was}
          {note && `: “${note}”`}
        </span>
        {(current || !settled) && (
          <>
            <span className={classes.maps}>
              {map && <Map image={map} caption={`Earlier: ${nameOf(unmatched)}`} />}
              {newMap && candidate && (
                <Map image={newMap.image} caption={`Nearest: ${nameOf(candidate)}`} />
              )}
            </span>
            <span title={reason}>
              {nearest
                ? `|r|: map ${formatLikeness(nearest.map_r)}, time course ${formatLikeness(nearest.course_r)}`
                : reason}
            </span>
          </>
        )}
      </button>
      {!settled && (
        <Group gap={6} grow>
          {candidate && (
            <Button
              size="compact-xs"
              variant="default"
              onClick={() => decide([candidate], verdict, note ?? undefined)}
            >
              {verdict === "keep" ? "Keep" : "Reject"} {nameOf(candidate)}
            </Button>
          )}
          <KeyButton
            shortcut="D"
            size="compact-xs"
            title="Let the earlier override go"
            loading={dismissal.isPending}
            onClick={() => dismissal.mutate()}
          >
            Dismiss
          </KeyButton>
        </Group>
      )}
      <ErrorMessage error={dismissal.error} />
    </div>
  );
}

function Map({ image, caption }: { image: string; caption: string }) {
  return (
    <span>
      <img src={image} alt="Scalp map:" width={76} height={76} />
      {caption}
    </span>
  );
}

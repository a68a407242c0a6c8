import { ActionIcon, Anchor, TextInput } from "@mantine/core";
import { History, MessageSquareText } from "lucide-react";
import { useRef, useState } from "react";
import { Link } from "react-router";

import type { Rating, Recording, Signature, Standing } from "../../api/types";
import { plural } from "../../format";
import { useReview } from "../context";
import { KeyButton } from "../KeyButton";
import { useKeys } from "../useKeys";
import { useSigning } from "./actions";
import { useActiveTime } from "./activeTime";
import classes from "./signing.module.css";
import { UnsignedStatus } from "./UnsignedStatus";

const VERDICTS = { good: "Good", ok: "OK", bad: "Bad" } as const;

interface Props {
  recording: Recording;
  standing: Standing;
  openNext?: () => void;
}

export function Unsigned({ recording, standing, openNext }: Props) {
  const { runId, selection } = useReview();
  const time = useActiveTime(recording.id);
  const signing = useSigning(recording, runId, time.restart);
  const [verdict, setVerdict] = useState<Rating>();
  const [note, setNote] = useState<string>();
  const [wasEarly, setWasEarly] = useState(false);
  const signButton = useRef<HTMLButtonElement>(null);
  const noteField = useRef<HTMLInputElement>(null);

  const open = standing.unmatched.filter(({ settled }) => !settled).length;
  const unsettled =
    standing.adjudication?.differences.filter(({ settled }) => !settled).length ?? 0;
  const choose = (chosen: Rating) => {
    setVerdict(chosen);
    if (signing.isError) signing.reset();
    // Enter would otherwise press whichever button was last clicked.
    signButton.current?.focus();
  };
  const sign = () => {
    setWasEarly(!verdict);
    if (!verdict || signing.isPending) return;
    const { pathname } = location;
    void signing.mutateAsync({ verdict, note: note?.trim() || null, seconds: time.seconds() }).then(
      () => location.pathname === pathname && openNext?.(),
      () => undefined, // The bar shows the error.
    );
  };
  const write = () => (noteField.current ? noteField.current.focus() : setNote(""));
  useKeys({
    1: () => choose("good"),
    2: () => choose("ok"),
    3: () => choose("bad"),
    enter: ({ repeat }) => repeat || sign(),
    ...(!selection && { n: write }),
  });

  const problem =
    open > 0
      ? `To sign, settle the ${plural(open, "override")} at the top of “To check”.`
      : unsettled > 0 && verdict
        ? `To sign, reject or keep the ${plural(unsettled, "difference")} still open.`
        : wasEarly && !verdict
          ? "Choose a verdict first: 1, 2 or 3."
          : signing.error && `Not signed. ${signing.error.message}`;
  return (
    <>
      {standing.elsewhere?.id === recording.review?.final_id && standing.elsewhere && (
        <Final signature={standing.elsewhere} recording={recording} />
      )}
      {standing.adjudication && <BlindVerdicts signatures={standing.adjudication.signatures} />}
      {problem ? (
        <p role="alert" className={classes.problem}>
          {problem}
        </p>
      ) : (
        !standing.adjudication && <UnsignedStatus recording={recording} standing={standing} />
      )}
      {note !== undefined && (
        <TextInput
          ref={noteField}
          autoFocus
          size="xs"
          aria-label="Remark on the recording"
          placeholder="A remark, saved with your signature"
          maxLength={2000}
          value={note}
          onChange={(event) => setNote(event.target.value)}
          onKeyDown={(event) => {
            if (event.key !== "Enter" && event.key !== "Escape") return;
            event.preventDefault();
            signButton.current?.focus();
          }}
        />
      )}
      <div className={classes.buttons}>
        {(Object.keys(VERDICTS) as Rating[]).map((one, index) => (
          <KeyButton
            key={one}
            shortcut={String(index + 1)}
            color="violet"
            variant={one === verdict ? "filled" : "default"}
            aria-pressed={one === verdict}
            onClick={() => choose(one)}
          >
            {VERDICTS[one]}
          </KeyButton>
        ))}
        <ActionIcon
          variant="default"
          size={30}
          flex="none"
          aria-label="Add a remark"
          title="A remark on the recording (N, with nothing selected)"
          onClick={write}
        >
          <MessageSquareText size={14} />
        </ActionIcon>
        <KeyButton
          ref={signButton}
          shortcut="Enter"
          flex={1.3}
          variant={verdict && open + unsettled === 0 ? "filled" : "default"}
          title={openNext && "Sign, and open the next recording"}
          onClick={sign}
        >
          {signing.isPending ? "Signing…" : "Sign"}
        </KeyButton>
      </div>
    </>
  );
}

function Final({ signature, recording }: { signature: Signature; recording: Recording }) {
  const address = `/recordings/${recording.id}?run=${signature.run_id}`;
  return (
    <div className={classes.notice}>
      <History size={14} />
      <div>
        <Anchor component={Link} inherit underline="always" to={address}>
          The run that {signature.by} signed as {signature.verdict}
        </Anchor>{" "}
        stays final until you sign this one.
      </div>
    </div>
  );
}

function BlindVerdicts({ signatures }: { signatures: Signature[] }) {
  return (
    <div role="group" aria-label="The two verdicts" className={classes.verdicts}>
      {signatures.map(({ id, by, verdict, note }) => (
        <span key={id} title={note ?? undefined}>
          {by}: <b>{verdict}</b> {note && <q>{note}</q>}
        </span>
      ))}
    </div>
  );
}

import { Check, CircleHelp, Flag, SquareCheck, SquareX, X } from "lucide-react";
import { memo } from "react";

import type { Decision } from "../api/types";
import { COLOURS, useColours } from "../theme";
import { isAdvised, isByPerson, isDoubtful, isRejected, verdictInWords } from "./items";

export function colourOf(decision: Decision, colours = COLOURS): string {
  if (isByPerson(decision)) return colours.person;
  if (isRejected(decision)) return colours.machine;
  return isDoubtful(decision) || isAdvised(decision) ? colours.doubt : colours.muted;
}

function iconOf(decision: Decision) {
  if (isByPerson(decision)) return { Icon: isRejected(decision) ? SquareX : SquareCheck };
  if (isRejected(decision)) return { Icon: X };
  if (isAdvised(decision)) return { Icon: Flag };
  return { Icon: isDoubtful(decision) ? CircleHelp : Check };
}

/** A verdict and who gave it, told by shape as well as by colour: a person's is in a square. */
export const VerdictMark = memo(function VerdictMark(props: { decision: Decision; size?: number }) {
  const { decision, size = 14 } = props;
  const colours = useColours();
  const { Icon } = iconOf(decision);
  return (
    <Icon
      size={size}
      strokeWidth={2.3}
      color={colourOf(decision, colours)}
      role="img"
      aria-label={verdictInWords(decision)}
    />
  );
});

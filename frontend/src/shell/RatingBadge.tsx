import { Badge } from "@mantine/core";
import { CircleCheck, CircleMinus, CircleX } from "lucide-react";
import type { ReactNode } from "react";

import type { Rating } from "../api/types";

const LOOKS = {
  good: { colour: "teal", Icon: CircleCheck },
  ok: { colour: "yellow", Icon: CircleMinus },
  bad: { colour: "red", Icon: CircleX },
};

/** `children` are the value that was rated. */
export function RatingBadge({ rating, children }: { rating: Rating; children?: ReactNode }) {
  const { colour, Icon } = LOOKS[rating];
  return (
    <Badge
      color={colour}
      variant="light"
      radius="sm"
      tt="none"
      fz="xs"
      fw={600}
      px={6}
      flex="none"
      miw="max-content"
      leftSection={<Icon size={12} />}
    >
      {children} {rating}
    </Badge>
  );
}

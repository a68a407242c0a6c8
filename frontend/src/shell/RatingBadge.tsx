import { Badge } from "@mantine/core";
import { CircleCheck, CircleMinus, CircleX } from "lucide-react";

import type { Rating } from "../api/types";

const LOOKS = {
  good: { colour: "teal", text: "#0a6148", Icon: CircleCheck },
  ok: { colour: "yellow", text: "#7d5200", Icon: CircleMinus },
  bad: { colour: "red", text: "#a61e1e", Icon: CircleX },
};

export function RatingBadge({ rating }: { rating: Rating }) {
  const { colour, text, Icon } = LOOKS[rating];
  return (
    <Badge
      color={colour}
      c={text}
      variant="light"
      radius="sm"
      tt="none"
      fz="xs"
      fw={600}
      px={6}
      flex="none"
      leftSection={<Icon size={12} />}
    >
      {rating}
    </Badge>
  );
}

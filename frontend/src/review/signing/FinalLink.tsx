import { Anchor } from "@mantine/core";
import { Link } from "react-router";

import type { Recording } from "../../api/types";

export function FinalLink({ recording: { id, review } }: { recording: Recording }) {
  if (!review?.final_id) return null;
  return (
    <Anchor
      component={Link}
      inherit
      underline="always"
      to={`/recordings/${id}?run=${review.final_id}`}
    >
      Open the final review{review.by && `, by ${review.by}`}
    </Anchor>
  );
}

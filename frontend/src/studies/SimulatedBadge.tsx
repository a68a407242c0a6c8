import { Badge } from "@mantine/core";
import { FlaskConical } from "lucide-react";

/** Stands beside a simulated study's name, which a coordinator may have changed. */
export function SimulatedBadge() {
  return (
    <Badge
      color="yellow"
      variant="light"
      radius="sm"
      tt="none"
      fz="xs"
      fw={600}
      px={6}
      flex="none"
      title="No person was recorded for this study."
      leftSection={<FlaskConical size={12} />}
    >
      Simulated
    </Badge>
  );
}

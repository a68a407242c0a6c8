import { Badge, Group, Radio, SimpleGrid, Text } from "@mantine/core";

import type { Preview, SiteProfile } from "../api/types";
import { formatVoltage } from "../format";
import classes from "./questions.module.css";

type Unit = NonNullable<SiteProfile["unit"]>;

const WORDS: Partial<Record<string, string>> = {
  V: "Volts",
  mV: "Millivolts",
  µV: "Microvolts",
  nV: "Nanovolts",
};

interface Props {
  units: Preview["units"];
  value?: SiteProfile["unit"];
  onChange: (unit: Unit) => void;
}

export function UnitChoice({ units, value, onChange }: Props) {
  return (
    <Radio.Group
      label="The file’s numbers are in"
      description="Scalp EEG usually measures some tens of µV."
      value={value ?? null}
      onChange={onChange}
    >
      <SimpleGrid cols={2} spacing="xs" mt={6}>
        {units.map(({ unit, typical_uv: typical, plausible }) => (
          <Radio.Card key={unit} value={unit} className={classes.choice}>
            <Group gap="xs" wrap="nowrap">
              <Radio.Indicator size="xs" />
              <div style={{ flex: 1 }}>
                <Text size="sm" fw={600}>
                  {WORDS[unit]} ({unit})
                </Text>
                <Text size="xs" c="dimmed">
                  The signal would be about {formatVoltage(typical)}
                </Text>
              </div>
              {plausible && (
                <Badge variant="light" color="teal" tt="none">
                  Plausible
                </Badge>
              )}
            </Group>
          </Radio.Card>
        ))}
      </SimpleGrid>
    </Radio.Group>
  );
}

import { Select } from "@mantine/core";

import type { SiteProfile } from "../api/types";

const UNITS: NonNullable<SiteProfile["unit"]>[] = ["V", "mV", "µV", "nV"];

interface Props {
  placeholder: string;
  value?: SiteProfile["unit"];
  onChange: (unit: SiteProfile["unit"]) => void;
}

export function UnitSelect({ value = null, ...props }: Props) {
  return (
    <Select
      label="Unit"
      description="Where a file’s own is implausible"
      clearable
      clearButtonProps={{ "aria-label": "Clear the unit" }}
      data={UNITS}
      value={value}
      {...props}
    />
  );
}

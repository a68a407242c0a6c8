import { NumberBox, type NumberBoxProps } from "../../shell/NumberBox";

/** What a field holds: text until it is a number. */
export type Percent = number | string;

export function percentOf(share: number): Percent {
  return Number((share * 100).toFixed(6));
}

export function shareOf(percent: Percent): number {
  return Number((Number(percent) / 100).toFixed(8));
}

export function isPercent(percent: Percent): boolean {
  return percent !== "" && Number(percent) >= 0 && Number(percent) <= 100;
}

export function PercentInput(props: NumberBoxProps) {
  return (
    <NumberBox
      rightSection="%"
      rightSectionWidth={28}
      rightSectionPointerEvents="none"
      error={!isPercent(props.value) && "From 0 to 100"}
      {...props}
    />
  );
}

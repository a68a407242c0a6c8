// The two things that are compared are A and B everywhere, each with its colour.

import { Group, NativeSelect } from "@mantine/core";
import { useSearchParams } from "react-router";

import { COLOURS, DARK, useColours } from "../theme";
import classes from "./compare.module.css";

export const LETTERS = ["a", "b"] as const;
export type Letter = (typeof LETTERS)[number];

/** As in the server's charts. */
export function sideColour(letter: Letter, colours = COLOURS): string {
  if (letter === "b") return "#e07b00";
  return colours === DARK ? DARK.selection : "#14508c";
}

export function SideMark({ letter }: { letter: Letter }) {
  const background = sideColour(letter, useColours());
  return (
    <span className={classes.mark} data-side={letter} style={{ background }}>
      {letter.toUpperCase()}
    </span>
  );
}

/** The two choices in the address. One that is missing is the first other of `defaults`. */
export function usePair(defaults: string[]) {
  const [address, setAddress] = useSearchParams();
  const other = (than?: string | null) => defaults.find((value) => value !== than);
  const a = address.get("a") || other(address.get("b"));
  const b = address.get("b") || other(a);
  const choose = (letter: Letter, value: string) =>
    setAddress({ a: a ?? "", b: b ?? "", [letter]: value }, { replace: true });
  return { a, b, choose };
}

interface Props {
  noun: string;
  options: { value: string; label: string }[];
  pair: ReturnType<typeof usePair>;
}

export function PairPicker({ noun, options, pair }: Props) {
  return LETTERS.map((letter) => {
    const value = pair[letter] ?? "";
    const isKnown = options.some((option) => option.value === value);
    return (
      <Group key={letter} gap={6} wrap="nowrap" miw={0}>
        <SideMark letter={letter} />
        <NativeSelect
          size="xs"
          maw={340}
          aria-label={`${noun} ${letter.toUpperCase()}`}
          value={value}
          data={isKnown ? options : [{ value, label: "Choose…", disabled: true }, ...options]}
          onChange={({ target }) => {
            pair.choose(letter, target.value);
            target.blur();
          }}
        />
      </Group>
    );
  });
}

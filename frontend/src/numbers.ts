// Numbers as people type them.

const tidied = (typed: string) => typed.trim().replace(/^[−–]/, "-");

/** How to write a number like "1,000", whose comma may group thousands. Empty for any other text. */
export function ambiguityOf(typed: string): string {
  const text = tidied(typed);
  if (!/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)) return "";
  const [grouped, decimal] = [Number(text.replace(",", "")), Number(text.replace(",", "."))];
  return `${text} can be read in two ways. Write ${grouped} or ${decimal}.`;
}

/** NaN unless all of the text is a number, and only one. A comma is a decimal one. */
export function numberOf(typed: string): number {
  if (ambiguityOf(typed)) return NaN;
  const plain = tidied(typed).replace(",", ".");
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i.test(plain) ? Number(plain) : NaN;
}

/** "1,500" and "1.500" are a second and a half, as nobody sets a window to a microsecond. */
export function millisecondsIn(typed: string): number {
  return numberOf(typed.trim().replace(/^([-−–+]?[1-9]\d?)[,.\s](\d{3})$/, "$1$2"));
}

/** A start and an end, as they were typed. */
export type Edges = [string, string];

export function secondsOf(typed: string): number {
  return Number((millisecondsIn(typed) / 1000).toFixed(6));
}

export function millisecondsOf(seconds: number): string {
  return String(Number((seconds * 1000).toFixed(2)));
}

export function windowOf([start, end]: Edges): [number, number] {
  return [secondsOf(start), secondsOf(end)];
}

export function bandOf([low, high]: Edges): [number, number] {
  return [numberOf(low), numberOf(high)];
}

export function unlessEmpty(typed: string, read: (typed: string) => number): number | null {
  return typed.trim() ? read(typed) : null;
}

import { DARK } from "../theme";

/** The server draws for white paper, since its report is printed. These replace its colours. */
const ON_DARK: Record<string, string> = {
  "#ffffff": DARK.paper,
  "#eceff2": "#272d36",
  "#c9d0d8": "#4a5462",
  "#a3abb5": "#76818f",
  "#343a40": DARK.ink,
  "#14304d": DARK.ink,
  "#8fb3d1": "#4a7aa6",
  "#14508c": DARK.selection,
  "#0b7f6c": DARK.event,
  "#7338c2": DARK.person,
  "#d6336c": "#f783ac",
};

/** A copy of a figure, or of any part of one, in the colours of the dark theme. */
export function darkened<Part>(part: Part): Part {
  if (typeof part === "string") return (ON_DARK[part] ?? part) as Part;
  if (Array.isArray(part)) return part.map(darkened) as Part;
  if (typeof part !== "object" || part === null) return part;
  return Object.fromEntries(
    Object.entries(part).map(([name, value]) => [name, darkened(value)]),
  ) as Part;
}

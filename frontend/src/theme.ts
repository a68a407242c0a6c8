import { createTheme, type CSSVariablesResolver } from "@mantine/core";

import { appearance } from "./scheme";
import { useStore } from "./store";

/** Shared by canvases, SVG and CSS, where each is the variable `--eegret-NAME`. */
const LIGHT = {
  paper: "#ffffff",
  ink: "#1a2029",
  muted: "#566170",
  before: "#b4bac3",
  rule: "#dde1e6",
  surface: "#f6f7f9",
  selection: "#1c6fc4",
  machine: "#bd3420",
  person: "#7338c2",
  doubt: "#9a5b00",
  event: "#0b7f6c",
  // Backgrounds: of what is selected, and of notes, warnings and stops.
  selected: "#d9e7f5",
  note: "#edf4fb",
  warning: "#fff6dd",
  stop: "#fde4df",
};

export type Colours = typeof LIGHT;

export const DARK: Colours = {
  paper: "#14181e",
  ink: "#e2e6ec",
  muted: "#a1abb9",
  before: "#58626f",
  rule: "#2e353f",
  surface: "#1c2129",
  selection: "#62aaf5",
  machine: "#ff8570",
  person: "#c29dfa",
  doubt: "#e8ad4a",
  event: "#3fc4ab",
  selected: "#1d3651",
  note: "#18283a",
  warning: "#352b14",
  stop: "#40201c",
};

const PALETTES = { light: LIGHT, dark: DARK };

/** The current scheme's colours, for drawing code. A component calls `useColours` instead. */
export let COLOURS = PALETTES[appearance.get().scheme];
appearance.subscribe(() => (COLOURS = PALETTES[appearance.get().scheme]));

export function useColours(): Colours {
  return PALETTES[useStore(appearance).scheme];
}

export const FONT = '-apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif';

export const theme = createTheme({
  fontFamily: FONT,
  black: LIGHT.ink,
  primaryColor: "egret",
  primaryShade: 7,
  defaultRadius: "sm",
  cursorType: "pointer",
  respectReducedMotion: true,
  // prettier-ignore
  colors: {
    egret: [
      "#edf4fb", "#d9e7f5", "#b0cdea", "#84b1df", "#619ad5",
      "#4288cd", "#2773b8", "#1c5d99", "#174e82", "#113c65",
    ],
    dark: [
      DARK.ink, "#c3cad4", DARK.muted, "#76818f", "#3d4653",
      DARK.rule, "#222831", DARK.paper, "#101318", "#0b0d11",
    ],
  },
  headings: {
    fontWeight: "600",
    sizes: { h1: { fontSize: "1.375rem" }, h2: { fontSize: "0.9375rem" } },
  },
  components: {
    Modal: { defaultProps: { closeButtonProps: { "aria-label": "Close" } } },
    // A lone "-" or "." would otherwise be sent as no value.
    NumberInput: { defaultProps: { pattern: ".*\\d.*" } },
    Tooltip: { defaultProps: { openDelay: 250, multiline: true, maw: 340, fz: "xs" } },
  },
});

const variablesOf = (colours: Colours) => ({
  ...Object.fromEntries(
    Object.entries(colours).map(([name, colour]) => [`--eegret-${name}`, colour]),
  ),
  "--mantine-color-dimmed": colours.muted,
  "--mantine-color-placeholder": colours.muted,
  "--mantine-color-error": colours.machine,
});

/** Mantine's shades of these are too pale to read on white, or on their own tints. */
const READABLE = { red: "#a61e1e", orange: "#9a3b00", yellow: "#7d5200", teal: "#0a6148" };

export const cssVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    ...variablesOf(LIGHT),
    ...Object.fromEntries(
      Object.entries(READABLE).flatMap(([name, colour]) => [
        [`--mantine-color-${name}-text`, colour],
        [`--mantine-color-${name}-light-color`, colour],
      ]),
    ),
  },
  dark: variablesOf(DARK),
});

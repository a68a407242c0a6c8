import { createTheme, type CSSVariablesResolver } from "@mantine/core";

/** Shared by canvases, SVG and CSS, where each is the variable `--eegret-NAME`. */
export const COLOURS = {
  ink: "#1a2029",
  muted: "#5f6b7a",
  before: "#b4bac3",
  rule: "#dde1e6",
  surface: "#f6f7f9",
  selection: "#1c6fc4",
  machine: "#c93a24",
  person: "#7338c2",
  doubt: "#b26a00",
  event: "#0b7f6c",
} as const;

export const FONT = '-apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif';

export const theme = createTheme({
  fontFamily: FONT,
  black: COLOURS.ink,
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

export const cssVariables: CSSVariablesResolver = () => ({
  variables: Object.fromEntries(
    Object.entries(COLOURS).map(([name, colour]) => [`--eegret-${name}`, colour]),
  ),
  light: { "--mantine-color-dimmed": COLOURS.muted },
  dark: {},
});

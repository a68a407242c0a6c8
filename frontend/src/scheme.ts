import { remember } from "./storage";
import { Store } from "./store";

export type Scheme = "light" | "dark";
export type SchemeChoice = Scheme | "system";

const KEY = "eegret.theme";
const SYSTEM_IS_DARK = matchMedia("(prefers-color-scheme: dark)");

function read(): { choice: SchemeChoice; scheme: Scheme } {
  const stored = localStorage.getItem(KEY);
  if (stored === "light" || stored === "dark") return { choice: stored, scheme: stored };
  return { choice: "system", scheme: SYSTEM_IS_DARK.matches ? "dark" : "light" };
}

/** Light or dark. It is kept outside React, since canvases are drawn in it too. */
export const appearance = new Store(read());

export function chooseScheme(choice: SchemeChoice): void {
  remember(localStorage, KEY, choice);
  appearance.update(read);
}

SYSTEM_IS_DARK.addEventListener("change", () => appearance.update(read));
window.addEventListener("storage", ({ key }) => {
  if (key === KEY) appearance.update(read);
});

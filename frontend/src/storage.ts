// What the browser remembers. It has a few megabytes, and throws when they are used up.

import { readLocalStorageValue } from "@mantine/hooks";

const MOST_REVIEWS = 500;

/** A storage that is full must not stop the work that was to be remembered. */
export function remember(storage: Storage, key: string, value: string): void {
  try {
    storage.setItem(key, value);
  } catch (error) {
    console.warn(`${key} could not be stored.`, error);
  }
}

/** Of a family with a key for each review, forgets all but those that were used last. */
export function noteUse(family: string, key: string): void {
  const index = `${family}-order`;
  const order = readLocalStorageValue<string[]>({ key: index, defaultValue: [] });
  const stored = new Set(Object.keys(localStorage).filter((one) => one.startsWith(`${family}.`)));
  const keys = [...new Set([key, ...order.filter((one) => stored.has(one)), ...stored])];
  for (const old of keys.splice(MOST_REVIEWS)) localStorage.removeItem(old);
  remember(localStorage, index, JSON.stringify(keys));
}

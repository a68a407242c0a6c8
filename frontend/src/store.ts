import { useSyncExternalStore } from "react";

/** State that outlives a screen, such as an upload that goes on during a review. */
export class Store<State> {
  private readonly listeners = new Set<() => void>();

  constructor(private state: State) {}

  readonly get = (): State => this.state;

  readonly subscribe = (listener: () => void) => {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  };

  /** Resolves at the next update. */
  changed(): Promise<void> {
    return new Promise((resolve) => {
      const stop = this.subscribe(() => {
        stop();
        resolve();
      });
    });
  }

  update(change: (state: State) => State): void {
    this.state = change(this.state);
    for (const listener of this.listeners) listener();
  }
}

/** With `pick`, the component is drawn again only when that part changes. */
export function useStore<State, Part = State>(
  store: Store<State>,
  pick = (state: State) => state as unknown as Part,
): Part {
  return useSyncExternalStore(store.subscribe, () => pick(store.get()));
}

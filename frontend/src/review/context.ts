import { type Context, createContext, use } from "react";

import type { Decision, DecisionsDocument, NewOverride } from "../api/types";
import type { Item } from "./items";
import type { Layout } from "./layout";
import type { Move, Viewport } from "./viewport";

export interface Review {
  runId: string;
  code: string;
  /** False for a viewer or an uploader, and on a review that is closed or shown as it was signed. */
  mayReview: boolean;
  layout: Layout;
  document: DecisionsDocument;
  /** Undefined for an item that cannot be decided on, such as an EOG channel. */
  decisionOf: (item: Item) => Decision | undefined;
  /** In the order in which they were selected. */
  selected: Item[];
  /** The last of `selected`, which the evidence is about. */
  selection: Decision | null;
  /** Select an item where it is shown. With `add` it joins the selection, or leaves it again. */
  select: (item: Item | null, options?: { add?: boolean }) => void;
  selectAll: (items: Item[]) => void;
  /** Select an item, and move the traces to its worst moment. */
  visit: (item: Item, options?: { add?: boolean }) => void;
  /** Save one change, which is undone as one. With no `note`, each item keeps its own. */
  decide: (items: Item[], verdict: NewOverride["verdict"], note?: string) => void;
  /** A component's target. The traces show its verdict flipped, and nothing is saved. */
  preview: string | null;
  setPreview: (target: string | null) => void;
  /** The worst moment of a channel or a component, in seconds. */
  momentOf: (item: Item) => number | undefined;
  move: Move;
}

/** The options of `select` for a click: Ctrl, ⌘ or Shift adds to the selection. */
export function adding(click: Pick<MouseEvent, "ctrlKey" | "metaKey" | "shiftKey">) {
  return { add: click.ctrlKey || click.metaKey || click.shiftKey };
}

export const ReviewContext = createContext<Review | null>(null);

/** Apart from the review, so that moving through time redraws only the traces. */
export const ViewportContext = createContext<Viewport | null>(null);

function useProvided<Value>(context: Context<Value | null>): Value {
  const value = use(context);
  if (!value) throw new Error("This view must be inside a ReviewProvider.");
  return value;
}

export const useReview = () => useProvided(ReviewContext);
export const useViewport = () => useProvided(ViewportContext);

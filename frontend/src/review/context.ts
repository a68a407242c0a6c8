import { type Context, createContext, use } from "react";

import type { Decision, DecisionsDocument } from "../api/types";
import type { Item } from "./items";
import type { Layout } from "./layout";
import type { Move, Viewport } from "./viewport";

export interface Review {
  runId: string;
  code: string;
  layout: Layout;
  document: DecisionsDocument;
  /** Undefined for an item that cannot be decided on, such as an EOG channel. */
  decisionOf: (item: Item) => Decision | undefined;
  selection: Decision | null;
  /** Select an item where it is shown. */
  select: (item: Item | null) => void;
  /** Select an item, and move the traces to it. */
  visit: (item: Item) => void;
  move: Move;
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

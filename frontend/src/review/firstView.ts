import { readLocalStorageValue } from "@mantine/hooks";

import { remember } from "../storage";
import type { Item } from "./items";
import type { Layout } from "./layout";
import { confine, DEFAULT_ZOOM, reveal, showRow, type Viewport, type Zoom } from "./viewport";

const KEY = "eegret.zoom";

export function rememberZoom({ windowS, spacingUv, rows }: Zoom): void {
  remember(localStorage, KEY, JSON.stringify({ windowS, spacingUv, rows }));
}

/** Where a recording opens: magnified as the last one was, at an item or a time if one is named. */
export function firstView(layout: Layout, item?: Item, startS?: number): Viewport {
  const zoom = readLocalStorageValue({ key: KEY, defaultValue: DEFAULT_ZOOM });
  const view = { ...DEFAULT_ZOOM, ...zoom, startS: startS ?? 0, firstRow: 0 };
  if (!item) return confine(view, layout);
  const place = layout.placeOf(item);
  return confine(
    startS === undefined ? reveal(view, place, layout) : showRow(view, place.row, layout),
    layout,
  );
}

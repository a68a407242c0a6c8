// The rows of the traces: channels, or the components' time courses over the same time.

import { useCallback, useMemo, useState } from "react";

import { useReview, useViewport } from "../context";
import { keyOf, partsOf } from "../items";
import { ComponentLayout } from "../layout";
import { confine, type Move, showRow } from "../viewport";

export function useRows() {
  const { layout: channels, document, selection, preview, setPreview, move } = useReview();
  const shared = useViewport();
  const [components] = useState(() => new ComponentLayout(channels.outline, document.decisions));
  const [wantsComponents, want] = useState(false);
  const [firstComponent, scrollTo] = useState(0);
  const own = useMemo(
    () => confine({ ...shared, firstRow: firstComponent }, components),
    [shared, firstComponent, components],
  );

  const selectionKey = selection && keyOf(selection);
  const [followed, follow] = useState<string | null>(null);
  if (followed !== selectionKey) {
    follow(selectionKey);
    if (selection && partsOf(selection).channel !== undefined) want(false);
    if (selection?.kind === "component")
      scrollTo(showRow(own, components.row(selection.target), components).firstRow);
  }

  const moveComponents = useCallback<Move>(
    (change) => {
      scrollTo((firstRow) => change(confine({ ...own, firstRow }, components)).firstRow);
      move((old) => ({ ...change(old), firstRow: old.firstRow }));
    },
    [own, components, move],
  );

  // A preview is seen in the channels.
  const showsComponents = wantsComponents && preview === null;
  const switchRows = () => {
    setPreview(null);
    want(!showsComponents);
  };
  return {
    ...(showsComponents
      ? { layout: components, view: own, move: moveComponents }
      : { layout: channels, view: shared, move }),
    /** Absent if the recipe judges no components. */
    switchRows: components.channels.length > 0 ? switchRows : undefined,
  };
}

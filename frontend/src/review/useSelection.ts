import { useCallback, useState } from "react";

import type { Review } from "./context";
import { isSame, type Item } from "./items";

const bare = ({ kind, target }: Item): Item => ({ kind, target });

/** What is selected. A preview ends with the selection that it was started from. */
export function useSelection(initial: Item[]) {
  const [selected, setSelected] = useState(initial);
  const [preview, setPreview] = useState<string | null>(null);

  const select = useCallback<Review["select"]>((next, { add } = {}) => {
    setPreview(null);
    setSelected((old) => {
      if (!next) return add ? old : [];
      const others = add ? old.filter((one) => !isSame(one, next)) : [];
      return add && others.length < old.length ? others : [...others, bare(next)];
    });
  }, []);
  const selectAll = useCallback((items: Item[]) => {
    setPreview(null);
    setSelected(items.map(bare));
  }, []);

  return { selected, select, selectAll, preview, setPreview };
}

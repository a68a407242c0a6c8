import { Pagination } from "@mantine/core";
import { useState } from "react";

/** One page of a list that grows with the study. The `pager` is hidden while there is only one. */
export function usePages<Item>(items: Item[], size: number) {
  const [wanted, setPage] = useState(1);
  const pages = Math.max(1, Math.ceil(items.length / size));
  const page = Math.min(wanted, pages);
  return {
    onPage: items.slice((page - 1) * size, page * size),
    pager: (
      <Pagination
        my="xs"
        size="sm"
        hideWithOnePage
        total={pages}
        value={page}
        getControlProps={(control) => ({ "aria-label": `${control} page` })}
        onChange={setPage}
      />
    ),
  };
}

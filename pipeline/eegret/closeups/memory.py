"""Keeping a pass over the recording from one item to the next."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

from eegret.cleaning import Cleaned
from eegret.decisions import Kind

Result = TypeVar("Result")

# A decision's two sides, so that neither it nor its undoing costs a pass.
_KEPT_STATES = 2


class Memory:
    """The latest results of each kind of pass over one run. It serves one thread at a time."""

    def __init__(self) -> None:
        self._results: dict[str, dict[Hashable, Any]] = defaultdict(dict)

    def recall(self, name: str, state: Hashable, compute: Callable[[], Result]) -> Result:
        """`state` must hold all that the result depends on, other than the run."""
        results = self._results[name]
        results[state] = results.pop(state) if state in results else compute()
        if len(results) > _KEPT_STATES:
            del results[next(iter(results))]
        return cast(Result, results[state])


def rejections(cleaned: Cleaned) -> frozenset[tuple[Kind, str]]:
    """The rejected items. With the run, they fix every signal."""
    return frozenset((d.kind, d.target) for d in cleaned.decisions if d.verdict == "reject")

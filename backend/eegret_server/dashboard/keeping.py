"""The last comparison of a study's sites, since a large one is too slow to make in each request."""

from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Lock

from eegret_server.dashboard.cohorts import Cleaning
from eegret_server.dashboard.comparing import Comparison, compare_sites
from eegret_server.dashboard.schemas import DashboardChoice
from eegret_server.sharing import shared
from eegret_server.store import Store

Later = Callable[[Callable[[], object]], None]
"""Takes work to do once the answer has gone."""

_MOST_TO_COME = 0.01


@dataclass
class KeptComparison:
    sites: dict[str, str]
    choice: DashboardChoice
    last: tuple[frozenset[Cleaning], Comparison] | None = None
    turn: Lock = field(default_factory=Lock)

    def read(self, cleanings: frozenset[Cleaning], later: Later) -> tuple[Comparison, int]:
        """Also returns how many of the cleanings it lacks.

        It may lack a few new ones, which are added `later`. It never holds one that has gone.
        """
        if self.last:
            held, comparison = self.last
            n_to_come = len(cleanings) - len(held)
            if n_to_come <= _MOST_TO_COME * len(held) and held <= cleanings:
                if n_to_come and not self.turn.locked():
                    later(lambda: self._renew(cleanings))
                return comparison, n_to_come
        return self._renew(cleanings), 0

    def _renew(self, cleanings: frozenset[Cleaning]) -> Comparison:
        with self.turn:
            if not self.last or self.last[0] != cleanings:
                self.last = cleanings, compare_sites(cleanings, self.sites, self.choice)
            return self.last[1]


@shared(32)
def kept_comparison(
    store: Store, sites: tuple[tuple[str, str], ...], choice: DashboardChoice
) -> KeptComparison:
    """`sites` has the id and the name of each one that the caller may see."""
    return KeptComparison(dict(sites), choice)

"""Limits on how often the server is asked. Each process counts for itself."""

import math
import time
from dataclasses import dataclass, field
from threading import Lock

from eegret_server.errors import TooOftenError

_MOST_KEYS = 10_000


@dataclass
class Rate:
    """A token bucket for each key: `burst` requests at once, and `per_s` from then on."""

    per_s: float
    burst: int
    _full_at: dict[str, float] = field(default_factory=dict, init=False)
    _lock: Lock = field(default_factory=Lock, init=False)

    def count(self, key: str) -> None:
        """Count a request, or refuse it. One that is refused does not count."""
        with self._lock:
            now = time.monotonic()
            refill_s = max(0, self._full_at.get(key, now) - now)
            if (wait_s := refill_s - (self.burst - 1) / self.per_s) > 0:
                raise TooOftenError(
                    "There have been too many requests. Wait a moment, and send fewer at once.",
                    headers={"Retry-After": str(math.ceil(wait_s))},
                )
            self._full_at.pop(key, None)
            self._full_at[key] = now + refill_s + 1 / self.per_s
            if len(self._full_at) > _MOST_KEYS:
                del self._full_at[next(iter(self._full_at))]  # The longest unheard.


@dataclass
class Rates:
    of_person: Rate = field(default_factory=lambda: Rate(per_s=200, burst=10_000))
    """By account, since a whole lab may share an address."""
    of_sign_ins: Rate = field(default_factory=lambda: Rate(per_s=10, burst=300))
    """By address."""

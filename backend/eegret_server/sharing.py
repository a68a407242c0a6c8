"""Results that requests share."""

import gc
from collections.abc import Callable
from functools import lru_cache, wraps
from threading import Lock
from typing import ParamSpec, TypeVar

_Given = ParamSpec("_Given")
_Result = TypeVar("_Result")
_clearers: list[Callable[[], None]] = []


def shared(most: int) -> Callable[[Callable[_Given, _Result]], Callable[_Given, _Result]]:
    """As `lru_cache`, but a caller waits for a result that another is already computing.

    A screen sends several requests at once, and each would otherwise do the same work.
    """

    def decorate(function: Callable[_Given, _Result]) -> Callable[_Given, _Result]:
        results, locks = lru_cache(most)(function), lru_cache(most)(lambda *_, **__: Lock())
        _clearers.extend([results.cache_clear, locks.cache_clear])
        cached: Callable[..., _Result] = results
        turn: Callable[..., Lock] = locks

        @wraps(function)
        def once(*given: _Given.args, **named: _Given.kwargs) -> _Result:
            with turn(*given, **named):
                return cached(*given, **named)

        return once

    return decorate


def forget_shared() -> None:
    """Drop every shared result, and with it the files that it holds open."""
    for clear in _clearers:
        clear()
    gc.collect()

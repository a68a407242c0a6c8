"""Results that requests share."""

from collections.abc import Callable
from functools import lru_cache, wraps
from threading import Lock
from typing import ParamSpec, TypeVar

_Given = ParamSpec("_Given")
_Result = TypeVar("_Result")


def shared(most: int) -> Callable[[Callable[_Given, _Result]], Callable[_Given, _Result]]:
    """As `lru_cache`, but a caller waits for a result that another is already computing.

    A screen sends several requests at once, and each would otherwise do the same work.
    """

    def decorate(function: Callable[_Given, _Result]) -> Callable[_Given, _Result]:
        cached: Callable[..., _Result] = lru_cache(most)(function)
        turn: Callable[..., Lock] = lru_cache(most)(lambda *_, **__: Lock())

        @wraps(function)
        def once(*given: _Given.args, **named: _Given.kwargs) -> _Result:
            with turn(*given, **named):
                return cached(*given, **named)

        return once

    return decorate

"""How long work tells of its progress."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Is told what is being done, and the share that is done already."""


def silent(doing: str, share: float) -> None:
    """For a caller that does not want to know."""

"""A folder's name for each source, so that none overwrites another."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

_RESERVED = "summary"


def folder_names(sources: Sequence[Path]) -> list[str]:
    """Each file's stem. Where stems collide, with as much of the path as tells them apart."""
    ladders = [_longer_and_longer(s.absolute(), sources, n) for n, s in enumerate(sources, start=1)]
    names = [next(ladder) for ladder in ladders]
    while True:
        # Windows and macOS take names that differ only in case for the same.
        uses = Counter(name.casefold() for name in [_RESERVED, *names])
        clashing = [i for i, name in enumerate(names) if uses[name.casefold()] > 1]
        if not clashing:
            return names
        for i in clashing:
            names[i] = next(ladders[i])


def _longer_and_longer(source: Path, sources: Sequence[Path], number: int) -> Iterator[str]:
    name = _stem(source)
    yield name
    twins = [s for s in sources if _stem(s).casefold() == name.casefold()]
    if sum(twin.absolute().parent == source.parent for twin in twins) > 1:
        name = f"{name}_{source.suffix[1:]}"
        yield name
    for parent in reversed(source.parent.parts[1:]):
        name = f"{parent}_{name}"
        yield name
    while True:
        name = f"{name}_{number}"
        yield name


def _stem(source: Path) -> str:
    return Path(source.name.removesuffix(".gz")).stem

"""A folder's name for each recording, so that none overwrites another."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

SUMMARY = "summary"
"""The folder for what covers the whole batch."""


def folder_names(sources: Sequence[Path], tasks: Sequence[str]) -> list[str]:
    """Each file's stem and its task, if any. Where those collide, with more of the path."""
    sources = [source.absolute() for source in sources]
    neighbours = Counter((path.parent, _stem(path).casefold()) for path in set(sources))
    ladders = [
        _longer_and_longer(path, task, number, neighbours[path.parent, _stem(path).casefold()] > 1)
        for number, (path, task) in enumerate(zip(sources, tasks, strict=True), start=1)
    ]
    names = [next(ladder) for ladder in ladders]
    while True:
        # Windows and macOS take names that differ only in case for the same.
        uses = Counter(name.casefold() for name in [SUMMARY, *names])
        clashing = [i for i, name in enumerate(names) if uses[name.casefold()] > 1]
        if not clashing:
            return names
        for i in clashing:
            names[i] = next(ladders[i])


def _longer_and_longer(source: Path, task: str, number: int, has_twin: bool) -> Iterator[str]:
    name = "_".join(filter(None, [_stem(source), re.sub(r"[^\w-]+", "-", task)]))
    yield name
    if has_twin:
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

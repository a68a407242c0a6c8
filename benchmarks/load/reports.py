"""What a part of the benchmark found."""

from collections.abc import Sequence
from typing import NamedTuple

from benchmarks.markdown import table


class Target(NamedTuple):
    wanted: str
    found: str
    is_met: bool


class Report(NamedTuple):
    title: str
    text: str
    targets: Sequence[Target]

    def markdown(self) -> str:
        rows = [[one.wanted, one.found, "pass" if one.is_met else "MISS"] for one in self.targets]
        return f"#### {self.title}\n\n{self.text}\n\n{table(['Target', 'Found', ''], rows)}\n"

"""The works that a methods section cites, in full."""

import re
import tomllib
from functools import cache
from pathlib import Path

from eegret.values import Value


class Reference(Value):
    authors: str
    year: int
    title: str
    source: str
    """The journal with its volume and pages."""
    doi: str | None = None

    def __str__(self) -> str:
        link = f" https://doi.org/{self.doi}" if self.doi else ""
        return f"{self.authors} ({self.year}). {self.title}. {self.source}.{link}"


def cited_in(text: str) -> list[Reference]:
    """The known works that `text` names, as `Nolan et al. (2010)` or `Nolan et al., 2010`."""
    return [work for pattern, work in _works() if pattern.search(text)]


def within_brackets(citation: str) -> str:
    """`Nolan et al. (2010)` as `Nolan et al., 2010`."""
    return re.sub(r" \((\d{4}[a-z]?)\)", r", \1", citation)


@cache
def _works() -> list[tuple[re.Pattern[str], Reference]]:
    works = []
    text = Path(__file__).with_suffix(".toml").read_text(encoding="utf-8")
    for cited, fields in tomllib.loads(text).items():
        names, _, year = cited.rpartition(", ")
        authors = "(?: and | & )".join(map(re.escape, names.split(" and ")))
        pattern = re.compile(rf"(?i)\b{authors}(?:’s|'s)?,? \(?{year}")
        works.append((pattern, Reference(year=int(year), **fields)))
    return works

"""BrainVision's header and marker files, as recorders write them and editors save them."""

import re
from dataclasses import dataclass
from pathlib import Path

from eegret.errors import ReadError
from eegret.tables import to_number
from eegret.text import read_text


@dataclass(frozen=True)
class Header:
    path: Path
    sections: dict[str, dict[str, str]]
    """Sections and keys are in lower case, without spaces."""
    comment: str

    def get(self, key: str, section: str = "commoninfos") -> str:
        return self.sections.get(section, {}).get(key.lower(), "")

    def number(self, key: str, section: str = "commoninfos", default: float | None = None) -> float:
        text = self.get(key, section)
        if (number := to_number(text) if text else default) is None or number < 0:
            raise ReadError(f"{self.path.name} has no valid {key}. Correct it, or export again.")
        return number

    def companions(self) -> dict[str, str]:
        """The names under `datafile` and `markerfile`, of those that the header has."""
        named = {key: self.get(key) for key in ("datafile", "markerfile")}
        return {key: name.replace("$b", self.path.stem) for key, name in named.items() if name}


def read_header(path: Path) -> Header:
    text, *comment = re.split(r"(?im)^[ \t]*\[Comment\]", _text(path), maxsplit=1)
    sections: dict[str, dict[str, str]] = {}
    section: dict[str, str] = {}
    for line in map(str.strip, text.split("\n")):
        if title := re.match(r"\[(.*)\]", line):
            section = sections.setdefault(_key(title[1]), {})
        elif "=" in line and not line.startswith((";", "#")):
            key, _, value = line.partition("=")
            value = _unquoted(value)
            if section.setdefault(_key(key), value) != value and key[:4] != "Prop":
                raise ReadError(f"{path.name} states {key.strip()[:40]} twice. Remove one.")
    return Header(path, sections, "".join(comment))


def read_markers(path: Path) -> list[tuple[float, float, str]]:
    """Each marker's sample, its length in samples, and `type/description`."""
    text, markers = _text(path), []
    if not re.search(r"(?i)marker ?(file|infos)|\bMk\d+\s*=", text):
        raise ReadError(f"{path.name} is empty, or is no marker file. Copy or export it again.")
    for number, line in enumerate(text.split("\n"), 1):
        if not (marker := re.match(r"(?i)\s*Mk\d+\s*=(.*)", line)):
            continue
        kind, description, position, length, *_ = [*fields(_unquoted(marker[1])), "", "", ""]
        if (at := to_number(position)) is None:
            raise ReadError(
                f"{path.name}, line {number}: the marker has no position. If the file was cut "
                "short, copy it again."
            )
        markers.append((max(at - 1, 0), to_number(length) or 0, f"{kind}/{description}"))
    return markers


def fields(value: str) -> list[str]:
    return [field.strip().replace(r"\1", ",") for field in value.split(",")]


def _text(path: Path) -> str:
    return read_text(path).replace("\xa0", " ").replace("\0", "")


def _unquoted(value: str) -> str:
    return re.sub(r"""^(["'])(.*)\1$""", r"\2", value.strip())


def _key(text: str) -> str:
    return "".join(text.lower().split())

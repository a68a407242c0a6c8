"""Each case's digest, kept on disk so that memory does not grow with the study."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import overload

from pydantic import ValidationError

from eegret.analyses.cases import Case
from eegret.analyses.surveys import fitted_bytes
from eegret.caching import code_fingerprint
from eegret.cleaning import Cleaned
from eegret.errors import EegretError
from eegret.exports.digests import CaseDigest, digest
from eegret.measures import measure
from eegret.measures.results import Measures
from eegret.progress import Progress
from eegret.reviewing.fingerprints import fingerprint
from eegret.storage import atomically
from eegret.summaries.documents import Absent

MeasuresOf = Callable[[Case], Measures | None]


class Digests(Sequence[CaseDigest]):
    """Of the cases that could be opened. Each is read when it is asked for."""

    def __init__(self, folder: Path) -> None:
        self.cases: list[Case] = []
        self.fingerprints: dict[str, str] = {}
        self.unreadable: list[Absent] = []
        self._folder = folder
        folder.mkdir(parents=True)

    def add(self, case: Case, one: CaseDigest, signed: str) -> None:
        (self._folder / f"{len(self)}.json").write_text(one.model_dump_json(), encoding="utf-8")
        self.cases.append(case)
        self.fingerprints[case.facts.recording] = signed

    def __len__(self) -> int:
        return len(self.cases)

    @overload
    def __getitem__(self, index: int) -> CaseDigest: ...

    @overload
    def __getitem__(self, index: slice) -> list[CaseDigest]: ...

    def __getitem__(self, index: int | slice) -> CaseDigest | list[CaseDigest]:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self[number] for number in chosen]
        return CaseDigest.model_validate_json((self._folder / f"{chosen}.json").read_bytes())


def digest_all(
    cases: Sequence[Case],
    measures_of: MeasuresOf | None,
    work: Path,
    scratch: Path,
    progress: Progress,
) -> Digests:
    """Measures that are not at hand are taken, and kept in `work` for the next call."""
    digests, kept = Digests(scratch / "digests"), set[Path]()
    for number, case in enumerate(cases):
        progress(f"Open {case.facts.recording}", number / len(cases))
        try:
            cleaned = case.reviewed()
            signed, measures = fingerprint(cleaned), measures_of(case) if measures_of else None
            if measures is None:
                kept.add(file := work / "measures" / f"{_key(cleaned, signed)}.json")
                measures = _measures(cleaned, file)
            digests.add(case, digest(case, measures=measures, cleaned=cleaned), signed)
        except EegretError as error:
            whose = case.facts.model_dump(include=set(Absent.model_fields))
            digests.unreadable.append(Absent(**whose, status="unreadable", problem=str(error)))
    for stale in set(work.glob("measures/*.json")) - kept:
        stale.unlink()
    return digests


def _key(cleaned: Cleaned, signed: str) -> str:
    content = f"{signed}{code_fingerprint()}".encode() + fitted_bytes(cleaned)
    return hashlib.sha256(content).hexdigest()[:32]


def _measures(cleaned: Cleaned, file: Path) -> Measures:
    with suppress(OSError, ValidationError):
        return Measures.model_validate_json(file.read_bytes())
    measures = measure(cleaned)
    with atomically(file) as staged:
        staged.write_text(measures.model_dump_json(), encoding="utf-8")
    return measures

"""An analysis's result, and the one file in which it is kept."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, Literal, Self
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from pydantic import ValidationError

from eegret.analyses.columns import MEASURES
from eegret.analyses.definitions import Analysis
from eegret.analyses.evoked import GrandPeak
from eegret.analyses.flow import StudyFlow
from eegret.analyses.frames import Frame
from eegret.analyses.inclusion import InclusionDecision
from eegret.analyses.spools import Spool, TableFacts
from eegret.errors import AnalysisError
from eegret.exports.sheets import Cell, Sheet
from eegret.figures.animation import Animation, write_gif
from eegret.findings import Finding
from eegret.storage import atomically
from eegret.values import Value

_FILE = "result.zip"
_SUMMARY = "summary.json"
_ANIMATION = "animation.json"


class ResultChart(Value):
    name: str
    """Fit for a file, and unique within its analysis."""
    topic: Literal["results", "review", "cleaning"] = "results"
    """The last two set the results beside the machine's, and beside other cleanings."""
    subject: str
    """What several charts share, such as `ERP at Pz` or `Scalp map`."""
    title: str
    caption: str
    """Plain text, as the title is."""
    figure: dict[str, Any]
    """Plotly's `data` and `layout`."""


class AnalysisSummary(Value):
    """All of a result but its tables' rows. It names groups, which reviewers must not see."""

    format: Literal[1] = 1
    version: str
    """Of the Eegret that computed it."""
    analysis: Analysis
    frame: Frame | None
    """None if nobody is included."""
    decisions: tuple[InclusionDecision, ...]
    flow: StudyFlow
    notes: tuple[Finding, ...]
    peaks: tuple[GrandPeak, ...]
    charts: tuple[ResultChart, ...]
    tables: tuple[TableFacts, ...]
    has_animation: bool
    methods: tuple[str, ...]
    """Sentences for a methods section."""
    references: tuple[str, ...]


@dataclass(frozen=True)
class Result:
    """It needs neither the recordings nor the rest of its folder."""

    folder: Path
    summary: AnalysisSummary
    _checksums: tuple[int, ...]

    @classmethod
    def load(cls, folder: Path) -> Self:
        """The last that `analyse` made in this folder."""
        try:
            with ZipFile(folder / _FILE) as stored:
                summary = AnalysisSummary.model_validate_json(stored.read(_SUMMARY))
                return cls(folder, summary, _checksums(stored))
        except (OSError, KeyError, BadZipFile, ValidationError) as error:
            raise AnalysisError(
                "The stored result is missing, damaged or from another version. Compute it again."
            ) from error

    @classmethod
    def store(
        cls,
        folder: Path,
        summary: AnalysisSummary,
        spools: Sequence[Spool],
        animation: Animation | None,
    ) -> Self:
        with (
            atomically(folder / _FILE) as staged,
            ZipFile(staged, "w", ZIP_DEFLATED, compresslevel=1) as stored,
        ):
            stored.writestr(_SUMMARY, summary.model_dump_json())
            if animation:
                stored.writestr(_ANIMATION, animation.model_dump_json())
            for spool in spools:
                stored.write(spool.finished(), f"{spool.facts.name}.jsonl")
            checksums = _checksums(stored)
        return cls(folder, summary, checksums)

    @property
    def sheets(self) -> list[Sheet]:
        """Their rows are read as they are asked for. The first is `measures-long`."""
        return [
            Sheet(table.name, table.title, table.columns, partial(self._rows, table.name))
            for table in self.summary.tables
        ]

    def write_animation(self, path: Path) -> None:
        """The grand means' scalp maps over time, as a GIF."""
        if not self.summary.has_animation:
            raise AnalysisError(f"{self.summary.analysis.name} has no scalp maps over time.")
        with self._opened() as stored:
            write_gif(Animation.model_validate_json(stored.read(_ANIMATION)), path)

    def _rows(self, name: str) -> Iterator[list[Cell]]:
        with self._opened() as stored, stored.open(f"{name}.jsonl") as lines:
            yield from map(json.loads, lines)

    def _opened(self) -> ZipFile:
        stored = ZipFile(self.folder / _FILE)
        if _checksums(stored) != self._checksums:
            stored.close()
            raise AnalysisError("The result has been computed anew in the meantime. Ask again.")
        return stored


def measures_long(results: Sequence[Result]) -> Sheet:
    """The recordings' measures of all these analyses, in one table."""
    sheets = [result.sheets[0] for result in results]
    return Sheet(
        MEASURES.name,
        MEASURES.title,
        MEASURES.columns,
        lambda: chain.from_iterable(sheet.rows() for sheet in sheets),
    )


def _checksums(stored: ZipFile) -> tuple[int, ...]:
    return tuple(member.CRC for member in stored.infolist())

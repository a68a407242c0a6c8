"""What a release freezes. Runs and sources never change, so of those it keeps only the ids."""

from datetime import datetime
from typing import Literal

from eegret.analyses.definitions import Analysis
from eegret.analyses.rules import InclusionOverride
from eegret.decisions import Override
from eegret.measures.rating import Cutoffs
from eegret.summaries.documents import Absent
from eegret.values import Value
from eegret_server.results.standings import Standing
from eegret_server.runs.readings import ReadingSettings


class Plan(Value):
    """All that is about no single recording."""

    format: Literal[1] = 1
    study: str
    frozen_at: datetime
    cutoffs: Cutoffs
    analyses: tuple[Analysis, ...]
    n_recordings: int
    """With those that were left out, and before any withdrawal."""


class Held(Value):
    """A recording's final review."""

    standing: Standing
    overrides: tuple[Override, ...]
    source_ids: tuple[str, ...]
    reading: ReadingSettings
    inclusions: dict[str, dict[int, InclusionOverride]]
    """Those that name it or its participant, by analysis's stem and by place in the history."""

    @property
    def run_ids(self) -> set[str]:
        own = self.standing
        return {own.run_id, own.machine_run_id, *own.other_run_ids.values()}


Frozen = Held | Absent

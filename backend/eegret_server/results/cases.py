"""A study as the pipeline takes it, read in one transaction so that its parts fit together."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from sqlalchemy.orm import Session

from eegret.analyses.cases import Case
from eegret.analyses.defaults import default_analyses
from eegret.analyses.definitions import Analysis
from eegret.analyses.rules import InclusionOverride
from eegret.cleaning import Cleaned, clean
from eegret.decisions import Override
from eegret.findings import Finding
from eegret.runs import Run
from eegret.summaries.documents import Absent
from eegret.wording import listing
from eegret_server.recordings.briefs import load_briefs
from eegret_server.results.basis import Basis, basis_of
from eegret_server.results.standings import Standing
from eegret_server.reviews.models import SignatureRow
from eegret_server.reviews.review import load_signed
from eegret_server.store import Store
from eegret_server.studies.models import StudyRow


@dataclass(frozen=True)
class StudyCases:
    """It needs no database, and opens a run only when a case is asked for one."""

    store: Store
    basis: Basis
    signed: dict[str, tuple[Override, ...]]
    """Each final review's overrides as they were signed, by its recording's code."""

    @property
    def cases(self) -> list[Case]:
        return [self._case(one) for one in self.basis.standings.cleaned]

    @property
    def absent(self) -> list[Absent]:
        return list(self.basis.standings.absent.values())

    def inclusions(self) -> dict[str, tuple[InclusionOverride, ...]]:
        """By the name of their analysis. With none defined, it opens runs for the default ones."""
        by_stem = self.basis.inclusions
        analyses: list[Analysis] = list(self.basis.analyses)
        if by_stem and not analyses:
            analyses = default_analyses(self.cases)
        return {one.name: by_stem[one.stem] for one in analyses if one.stem in by_stem}

    @property
    def notes(self) -> list[Finding]:
        """What the summary's readers should know. It may open runs, as `inclusions` does."""
        cleaned, notes = self.basis.standings.cleaned, []
        if stopped := [one.facts.recording for one in cleaned if one.is_stopped]:
            message = (
                f"The recipe’s stop rule fired on {listing(stopped)}, which nobody has signed. "
                "That does not keep a recording out of these results, so review or exclude each."
            )
            notes.append(Finding(code="stopped_unsigned", message=message, level="warning"))
        if earlier := [one.facts.recording for one in cleaned if one.is_superseded]:
            message = f"Cleaned again since signing, but analysed as signed: {listing(earlier)}."
            notes.append(Finding(code="signed_earlier", message=message, level="warning"))
        if lost := self._lost_overrides():
            message = (
                "The default analyses have changed with the tasks, so what was decided by hand on "
                f"{listing(lost)} no longer applies. Define your own analyses, and decide again."
            )
            notes.append(Finding(code="override_unused", message=message, level="warning"))
        return notes

    def _lost_overrides(self) -> list[str]:
        """The codes that they name. A default analysis is renamed when a second task has events."""
        if self.basis.analyses:
            return []
        applied = self.inclusions().values()
        last = {
            one.recording or one.participant or "": one.verdict
            for overrides in self.basis.inclusions.values()
            if overrides not in applied
            for one in overrides
        }
        return [code for code, verdict in last.items() if verdict != "reset"]

    def _case(self, one: Standing) -> Case:
        runs, overrides = self.store.runs, self.signed.get(one.facts.recording, ())
        is_changed = overrides or one.run_id != one.machine_run_id
        return Case(
            facts=one.facts,
            reviewed=partial(_opened, runs / one.run_id, overrides),
            machine=partial(_opened, runs / one.machine_run_id) if is_changed else None,
            others={name: partial(_opened, runs / id_) for name, id_ in one.other_run_ids.items()},
        )


def study_cases(session: Session, store: Store, study: StudyRow) -> StudyCases:
    """Lock the study first, or on PostgreSQL it may change between two queries."""
    basis = basis_of(session, study, load_briefs(session, study))
    signed = {
        one.facts.recording: tuple(
            load_signed(session, store, session.get_one(SignatureRow, one.signature_id)).overrides
        )
        for one in basis.standings.cleaned
        if one.signature_id
    }
    return StudyCases(store, basis, signed)


def _opened(folder: Path, overrides: tuple[Override, ...] = ()) -> Cleaned:
    """Not from the requests' shared runs, which would keep dozens of signals mapped."""
    return clean(Run.load(folder), overrides)

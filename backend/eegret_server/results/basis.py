"""All that a summary is computed from, and how that differs from one moment to another."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal

from sqlalchemy.orm import Session

from eegret import __version__
from eegret.analyses.definitions import Analysis
from eegret.analyses.rules import InclusionOverride
from eegret.measures.rating import Cutoffs
from eegret.summaries.documents import Absent
from eegret.values import Value
from eegret.wording import counted
from eegret_server.analyses.inclusions import overrides_of
from eegret_server.analyses.lookup import defined_analyses
from eegret_server.recordings.briefs import Brief
from eegret_server.results.schemas import Change, ChangedRecording
from eegret_server.results.standings import Standing, Standings, standings_of
from eegret_server.studies.models import StudyRow

_CHANGES: dict[Change, str] = {
    "added": "been added",
    "removed": "been retired",
    "review": "had a change of signature or verdict",
    "cleaning": "had a change of cleaning",
    "details": "had a change of participant, session, site, task or group",
    "recipes": "had a change in the other recipes that were tried",
}


class Basis(Value):
    format: Literal[1] = 1
    version: str
    title: str
    cutoffs: Cutoffs
    standings: Standings
    analyses: tuple[Analysis, ...]
    """With none, the default ones are computed."""
    inclusions: dict[str, tuple[InclusionOverride, ...]]
    """By their analysis's stem."""

    def changes_since(self, earlier: "Basis") -> list[ChangedRecording]:
        old, new = earlier._by_id(), self._by_id()
        changed = [
            ChangedRecording(id=id_, code=_names(one)["recording"], change=change)
            for id_, one in (old | new).items()
            if (change := _change(old.get(id_), new.get(id_)))
        ]
        return sorted(changed, key=lambda one: (len(one.code), one.code))

    def differences_from(self, earlier: "Basis", changed: Iterable[ChangedRecording]) -> list[str]:
        """Sentences, given `changes_since`. With none, the earlier one's summary is up to date."""
        counts = Counter(one.change for one in changed)
        sentences = [
            f"{counted(count, 'recording')} {'has' if count == 1 else 'have'} {phrase}."
            for change, phrase in _CHANGES.items()
            if (count := counts[change])
        ]
        others = {
            "analyses": "The analyses have changed.",
            "inclusions": "The exclusions and inclusions by hand have changed.",
            "cutoffs": "The cut-offs for ratings have changed.",
            "title": "The study has been renamed.",
            "version": f"They were computed by Eegret {earlier.version}.",
        }
        return sentences + [s for f, s in others.items() if getattr(self, f) != getattr(earlier, f)]

    def _by_id(self) -> dict[str, Standing | Absent]:
        return {**self.standings.absent, **{s.recording_id: s for s in self.standings.cleaned}}


def basis_of(session: Session, study: StudyRow, briefs: Iterable[Brief]) -> Basis:
    return Basis(
        version=__version__,
        title=study.name,
        cutoffs=study.cutoffs,
        standings=standings_of(session, study, briefs),
        analyses=tuple(one.analysis for one in defined_analyses(session, study)),
        inclusions=overrides_of(session, study),
    )


def _change(old: Standing | Absent | None, new: Standing | Absent | None) -> Change | None:
    """Of several, the one that matters most."""
    if old == new:
        return None
    if old is None or new is None:
        return "removed" if old else "added"
    if isinstance(old, Absent) or isinstance(new, Absent):
        return "cleaning" if _names(old) == _names(new) else "details"
    if old.signature_id != new.signature_id:
        return "review"
    if (old.run_id, old.is_superseded) != (new.run_id, new.is_superseded):
        return "cleaning"
    if _names(old) != _names(new):
        return "details"
    return "recipes" if old.facts == new.facts else "review"


def _names(one: Standing | Absent) -> dict[str, str]:
    fields = {"recording", "participant", "site", "session", "task", "group"}
    return (one.facts if isinstance(one, Standing) else one).model_dump(include=fields)

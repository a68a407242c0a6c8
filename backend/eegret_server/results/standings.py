"""Which cleaning of each recording a study's results are of. It opens no file.

Results are passed on, so every recording, participant and session goes by its code.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from eegret.analyses.cases import CaseFacts
from eegret.summaries.documents import Absent
from eegret.values import Value
from eegret_server.accounts.models import UserRow
from eegret_server.groups.matching import match_groups
from eegret_server.members.models import MemberRow, Role
from eegret_server.participants.codes import numbered_code, session_codes
from eegret_server.recordings.briefs import Brief, RunBrief
from eegret_server.recordings.models import Status, code_of
from eegret_server.runs.models import RunRow
from eegret_server.studies.models import StudyRow

# A recording's own message may name its files.
_ABSENCES = {
    Status.FAILED: {"status": "failed", "problem": "Its cleaning failed."},
    Status.NEEDS_INPUT: {"status": "needs_input", "problem": "It needs an answer to be cleaned."},
}
_WAITING = {"status": "waiting", "problem": "It was still to be cleaned."}


class Standing(Value):
    """A cleaned recording's final review or, without one, the machine's run."""

    recording_id: str
    facts: CaseFacts
    run_id: str
    """It may be an earlier run, or a rerun."""
    machine_run_id: str
    """The run before any rerun."""
    signature_id: str | None
    signer_id: str | None
    is_superseded: bool
    """It was signed, and has been cleaned again since."""
    is_stopped: bool
    """Its recipe's stop rule fired, and nobody has signed it."""
    other_run_ids: dict[str, str]
    """The machine's runs of other recipes under the same settings, by the recipes' names."""


class Standings(Value):
    """All of a study's recordings but the retired ones, in the order of their codes."""

    cleaned: tuple[Standing, ...]
    absent: dict[str, Absent]
    """By recording's id."""


def standings_of(session: Session, study: StudyRow, briefs: Iterable[Brief]) -> Standings:
    groups, session_code = match_groups(session, study).groups, session_codes(session, study)
    runs, without_results = _machine_runs(session, study), _without_results(session, study)

    cleaned, absent = [], {}
    for one in briefs:
        names = {
            "recording": code_of(one.number),
            "participant": numbered_code(one.participant_number),
            "site": one.site,
            "session": session_code(one.session),
            "task": one.task,
            "group": groups.get(one.participant_number or 0),
        }
        # A signature from before a double review stays final, but must not reach its blind pair.
        is_open = one.final and without_results.issuperset(one.final.hidden_from)
        if final := one.final if is_open else None:
            run, rated = final.run, {"verdict": final.verdict, "checked": "signed"}
        elif one.run and one.status == Status.READY:
            run, is_accepted = one.run, one.state == "accepted"
            rated = {"verdict": run.rating, "checked": "accepted" if is_accepted else "unsigned"}
        else:
            absent[one.id] = Absent.model_validate(names | _ABSENCES.get(one.status, _WAITING))
            continue
        cleaned.append(
            Standing(
                recording_id=one.id,
                facts=CaseFacts.model_validate(names | rated),
                run_id=run.id,
                machine_run_id=run.rerun_of or run.id,
                signature_id=final.signature_id if final else None,
                signer_id=final.signer_id if final else None,
                is_superseded=final is not None and not final.is_fresh,
                is_stopped=not final and one.is_stopped,
                other_run_ids=_others(run, runs[one.id]) if one.id in runs else {},
            )
        )
    return Standings(cleaned=tuple(cleaned), absent=absent)


def _without_results(session: Session, study: StudyRow) -> set[str]:
    """The ids of the members who are not shown results."""
    roles = MemberRow.role.in_([Role.REVIEWER, Role.UPLOADER])
    query = select(MemberRow.user_id).where(MemberRow.study_id == study.id, roles)
    return set(session.scalars(query.join(MemberRow.user).where(~UserRow.is_admin)))


def _machine_runs(session: Session, study: StudyRow) -> dict[str, list[RunRow]]:
    """Of the recordings that have several."""
    several = select(RunRow.recording_id).group_by(RunRow.recording_id).having(func.count() > 1)
    query = select(RunRow).where(
        RunRow.recording_id.in_(several), RunRow.study_id == study.id, RunRow.rerun_of.is_(None)
    )
    runs = defaultdict(list)
    for run in session.scalars(query.order_by(RunRow.id)):
        runs[run.recording_id].append(run)
    return runs


def _others(run: RunBrief, runs: Sequence[RunRow]) -> dict[str, str]:
    """Of several with one recipe, the newest."""
    newest = {
        one.recipe_key: one
        for one in runs
        if one.recipe_key != run.recipe_key and one.settings_sha256 == run.settings_sha256
    }
    return {one.recipe_name: one.id for one in newest.values()}

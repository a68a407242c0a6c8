"""The folders of results in `--out`, whichever batch made them, as a study's cases."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from pydantic import ValidationError

from eegret.analyses.cases import Case, CaseFacts
from eegret.batch.folders import SUMMARY
from eegret.batch.ledger import Ledger, storable
from eegret.batch.participants import Groups, entry_of
from eegret.batch.receipts import Receipt, file_checksum
from eegret.batch.repeating import MEASURES, OVERRIDES
from eegret.cleaning import Cleaned, clean
from eegret.errors import EegretError
from eegret.exports.decisions import About, read_overrides
from eegret.findings import Finding
from eegret.measures.results import Measures
from eegret.runs import Run
from eegret.summaries.documents import Absence, Absent
from eegret.wording import listing

_VOUCHED = ("run/run.json", "run/arrays.npz", OVERRIDES)
_NO_RUN = "Its folder run/ is missing or from another version. Clean it again."


@dataclass
class Folders:
    cases: list[Case] = field(default_factory=list)
    absent: list[Absent] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    recipes: dict[str, str] = field(default_factory=dict)
    """Of each case."""
    checksums: list[dict[str, str]] = field(default_factory=list)
    """Of each case's files."""
    _paths: dict[str, Path] = field(default_factory=dict)
    _open: tuple[Path, Run] | None = None

    def add(self, facts: CaseFacts, folder: Path, receipt: Receipt) -> None:
        machine = partial(self._machine, folder) if OVERRIDES in receipt.files else None
        self.cases.append(Case(facts, partial(self._reviewed, folder), machine))
        self.recipes[facts.recording] = receipt.outcome.recipe
        self.checksums.append(receipt.files)
        self._paths[facts.recording] = folder

    def measures_of(self, case: Case) -> Measures | None:
        try:
            stored = (self._paths[case.facts.recording] / MEASURES).read_bytes()
            return Measures.model_validate_json(stored)
        except (OSError, ValidationError):
            return None

    def _reviewed(self, folder: Path) -> Cleaned:
        file = folder / OVERRIDES
        return clean(self._run(folder), read_overrides(file) if file.exists() else ())

    def _machine(self, folder: Path) -> Cleaned:
        return Cleaned(self._run(folder), [])

    def _run(self, folder: Path) -> Run:
        """An analysis opens a recording several times in a row."""
        if self._open is None or self._open[0] != folder:
            self._open = folder, Run.load(folder / "run")
        return self._open[1]


def read_folders(out: Path, ledger: Ledger) -> Folders:
    """A recording that never got a folder counts for as long as its file is there."""
    paths = {
        storable(path.name): path
        for path in sorted(out.iterdir())
        if path.name != SUMMARY and ((path / "decisions.json").exists() or Receipt.read(path))
    }
    receipts = {name: Receipt.read(path) for name, path in paths.items()}
    failed = {name: one for name, one in ledger.attempts.items() if one.failure}
    abouts = {n: one.about for n, one in ledger.attempts.items() if n in paths}
    abouts |= {n: one.about for n, one in failed.items() if one.has_source}
    abouts |= {n: r.outcome.about if r else abouts.get(n, About()) for n, r in receipts.items()}
    groups, notes = _groups(abouts, ledger)

    found = Folders(notes=notes)
    for name in sorted(abouts):
        whose = abouts[name].model_dump(exclude={"note"}) | {"group": groups[name]}
        receipt, attempt = receipts.get(name), failed.get(name)
        if receipt is None and attempt and attempt.failure:
            absence: tuple[Absence, str] | None = attempt.failure, attempt.problem
        else:
            absence = _absence(paths[name], receipt)
        if absence:
            status, problem = absence
            found.absent.append(Absent(recording=name, **whose, status=status, problem=problem))
        elif receipt:
            facts = CaseFacts(recording=name, **whose, verdict=receipt.outcome.rating)
            found.add(facts, paths[name], receipt)
    found.notes += _notes({n: paths[n] for n in found.recipes}, ledger)
    return found


def _absence(folder: Path, receipt: Receipt | None) -> tuple[Absence, str] | None:
    if receipt is None:
        return "unreadable", _NO_RUN
    outcome = receipt.outcome
    if outcome.after_stage:
        return "unfinished", f"That is the stage {outcome.after_stage}."
    if outcome.stopped:
        return "stopped", " ".join(f.message for f in outcome.findings if f.level == "stop")
    # Or the summary would be of another signal than clean-epo.fif.
    if changed := [f for f in _VOUCHED if file_checksum(folder / f) != receipt.files.get(f)]:
        return "unreadable", f"Since it was cleaned, {listing(changed)} changed. Clean it again."
    return None


def _groups(
    abouts: dict[str, About], ledger: Ledger
) -> tuple[dict[str, str | None], list[Finding]]:
    """By the last study's table, so that a corrected group needs no new cleaning."""
    entries = ledger.plan.entries
    by_id = Groups(entries, ((a.participant, a.site) for a in abouts.values() if a.participant))
    groups: dict[str, str | None] = {}
    problems = []
    for name, about in abouts.items():
        attempt = ledger.attempts.get(name)
        try:
            groups[name] = entry_of(Path(attempt.source if attempt else name), entries).group
            if not groups[name] and about.participant:
                groups[name] = by_id.of(about.participant, about.site)
        except EegretError as error:
            groups[name] = None
            problems.append(f"{error} Until then, that participant is in no group.")
    if any(entry.group for entry in entries) and not (any(groups.values()) or problems):
        problems.append(
            "No row of the participants table with a group fits any recording. Give it a column "
            "named file, or give the study a name_pattern that finds the participants' ids."
        )
    return groups, [_warning("groups_unknown", message) for message in dict.fromkeys(problems)]


def _notes(cases: dict[str, Path], ledger: Ledger) -> Iterator[Finding]:
    if outdated := [name for name, one in ledger.attempts.items() if one.failure and name in cases]:
        message = f"The last try at {listing(outdated)} failed, so earlier results stand in."
        yield _warning("outdated", f"{message} See log.txt.")
    reviewed = {n: file for n, path in cases.items() if (file := path / OVERRIDES).exists()}
    if reruns := [
        n for n, file in reviewed.items() if any(o.imposed for o in read_overrides(file))
    ]:
        yield _warning(
            "machine_rerun",
            f"The run of {listing(reruns)} was made under a person's overrides. “The machine "
            "alone” lifts those, but keeps the thresholds and components found under them.",
        )


def _warning(code: str, message: str) -> Finding:
    return Finding(code=code, message=message, level="warning")

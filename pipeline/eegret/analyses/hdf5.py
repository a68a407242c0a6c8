"""An ERP analysis's averages and single trials, as HDF5."""

from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn
from urllib.parse import quote

import h5py
import numpy as np

from eegret.analyses.cases import Case
from eegret.analyses.definitions import ErpAnalysis
from eegret.analyses.erp import Erp
from eegret.analyses.people import Level, Person, gather, with_only
from eegret.analyses.reducing import Reader, Source, UnusableError, trial_facts
from eegret.analyses.results import Result
from eegret.analyses.selecting import Trial
from eegret.errors import AnalysisError
from eegret.storage import atomically

FORMAT = 1
_README = (
    "averages has the shape (subjects, conditions, channels, times), and NaN where a participant "
    "has no trial. trials has a group for each recording, whose data have the shape (trials, "
    "channels, times). An epoch of -1 is a trial that was none of the cleaned epochs. "
    "MATLAB and R show the axes in reverse order."
)


def write_erps(result: Result, cases: Sequence[Case], path: Path, *, trials: bool = True) -> None:
    """Write what the result's measures were taken from. `cases` are those that it was made of.

    Single trials are read through `clean` again, since the result does not hold them.
    """
    summary = result.summary
    analysis, frame = summary.analysis, summary.frame
    if not isinstance(analysis, ErpAnalysis) or frame is None:
        raise AnalysisError(f"{analysis.name} has no ERPs to write.")
    reader, method = Reader(analysis, result.folder), Erp(analysis, frame)
    people = _included(result, cases, reader)
    levels = list(
        dict.fromkeys(
            Level(visit, condition)
            for person in people
            for visit, own in person.visits.items()
            for case in own
            for condition, count in reader.survey(Source.reviewed(case)).trials.items()
            if count
        )
    )
    with atomically(path) as staged, h5py.File(staged, "w") as file:
        file.attrs.update(format=FORMAT, eegret=summary.version, readme=_README)
        file.attrs.update(analysis=analysis.name, sfreq=frame.sfreq, reference=frame.reference)
        file.create_dataset("times", data=frame.times).attrs["unit"] = "s"
        _texts(file, "channels", frame.cap.names)
        for name in ("subject", "participant", "site", "group"):
            _texts(file, f"{name}s", [getattr(person, name) for person in people])
        _texts(file, "conditions", [level.condition for level in levels])
        _texts(file, "tasks", [level.visit.task for level in levels])
        _texts(file, "sessions", [level.visit.session for level in levels])
        shape = (len(people), len(levels), len(frame.cap), frame.n_samples)
        averages = file.create_dataset(
            "averages", shape, "f4", chunks=(1, 1, *shape[2:]), fillvalue=np.nan
        )
        averages.attrs["unit"] = frame.unit
        counts = file.create_dataset("trial_counts", shape[:2], "i4")
        for number, person in enumerate(people):
            for visit, own in person.visits.items():
                pooled = reader.pooled(map(Source.reviewed, own), method)
                for condition, average in pooled.averages.items():
                    place = number, levels.index(Level(visit, condition))
                    averages[place], counts[place] = average.means["erp"], len(average.trials)
            for case in person.cases if trials else ():
                _write_trials(file, person, case, reader, method)


def _included(result: Result, cases: Sequence[Case], reader: Reader) -> list[Person]:
    """As they were described when the result was made."""
    given = {case.facts.recording: case for case in cases}
    decisions, as_analysed = result.summary.decisions, []
    for decision in decisions:
        name = decision.facts.recording
        case = given.get(name)
        if decision.verdict == "include":
            try:
                now = reader.survey(Source.reviewed(case)).fingerprint if case else None
            except UnusableError as error:
                raise AnalysisError(f"{name} can no longer be read. {error}") from error
            if now != decision.fingerprint:
                raise AnalysisError(f"{name} has changed since the results. Compute them again.")
        as_analysed.append(Case(decision.facts, case.reviewed if case else _gone))
    people, _ = gather(as_analysed, result.summary.analysis)
    return with_only(people, {d.facts.recording for d in decisions if d.verdict == "include"})


def _gone() -> NoReturn:
    raise UnusableError("It is no longer in the study.")


def _write_trials(file: h5py.File, person: Person, case: Case, reader: Reader, erp: Erp) -> None:
    source, frame, facts = Source.reviewed(case), erp.frame, case.facts
    plain = reader.reduced(source, erp)
    trends = {
        condition: plain.averages[condition].means["erp"] - average.means["erp"]
        for condition, average in erp.prepared(plain).averages.items()
    }
    # A slash would begin a subgroup, and a lone dot is the group itself.
    name = quote(facts.recording, safe=" ").replace(".", "%2E" if facts.recording == "." else ".")
    group = file.create_group(f"trials/{name}")
    group.attrs.update(recording=facts.recording, subject=person.subject)
    group.attrs.update(task=facts.task or "", session=facts.session or "")
    shape = (sum(reader.survey(source).trials.values()), len(frame.cap), frame.n_samples)
    data = group.create_dataset("data", shape, "f4")
    data.attrs["unit"] = frame.unit
    run, batches = reader.trials(source, frame)
    written: list[Trial] = []
    for batch in batches:
        trend = np.array([trends[trial.condition] for trial in batch.trials])
        data[len(written) : len(written) + len(batch.trials)] = batch.eeg - trend
        written += batch.trials
    _texts(group, "condition", [trial.condition for trial in written])
    group["epoch"] = [-1 if trial.epoch is None else trial.epoch for trial in written]
    onsets_s = [trial_facts(run, trial).onset_s for trial in written]
    group.create_dataset("onset", data=onsets_s).attrs["unit"] = "s"


def _texts(group: h5py.Group, name: str, texts: Sequence[str | None]) -> None:
    group.create_dataset(name, data=[text or "" for text in texts], dtype=h5py.string_dtype())

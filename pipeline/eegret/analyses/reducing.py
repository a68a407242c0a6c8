"""Reading each recording once, and keeping what an analysis needs of it in a small file."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np

from eegret.analyses.averages import FORMAT, Arrays, Average, Reduced, TrialFacts
from eegret.analyses.caps import Cap
from eegret.analyses.cases import Case
from eegret.analyses.definitions import Analysis, RestAnalysis
from eegret.analyses.frames import Frame
from eegret.analyses.method import Method
from eegret.analyses.selecting import Selection, Span, Trial, select
from eegret.analyses.surveys import Survey
from eegret.arrays import MICROVOLTS, FloatArray
from eegret.caching import code_fingerprint
from eegret.chain.joins import TaperJoins
from eegret.cleaning import Cleaned
from eegret.errors import AnalysisError, EegretError
from eegret.runs import Run

_FOLDER = "reduced"


class UnusableError(AnalysisError):
    """One recording cannot be analysed. The message is the reason that the results give."""


class Source(NamedTuple):
    """One cleaning of a recording."""

    recording: str
    variant: str
    open: Callable[[], Cleaned]

    @classmethod
    def reviewed(cls, case: Case) -> "Source":
        return cls(case.facts.recording, "reviewed", case.reviewed)


class Batch(NamedTuple):
    trials: list[Trial]
    eeg: FloatArray
    """In the frame's channels, unit and times, and baselined: (trials, channels, samples)."""
    eog_uv: FloatArray


class Reader:
    """It holds no signal between calls. A file's name is a hash of all that its content is from."""

    def __init__(self, analysis: Analysis, folder: Path) -> None:
        self._analysis, self._folder = analysis, folder / _FOLDER
        self._surveys: dict[tuple[str, str], tuple[Survey, Span | None]] = {}
        self._caps: dict[Cap, Cap] = {}
        self._paths: dict[tuple[str, str, Method], Path] = {}

    def survey(self, source: Source, frame: Frame | None = None) -> Survey:
        """With a `frame`, its trials are made long enough for that, at the first call."""
        if source[:2] not in self._surveys:
            with _blamed_on_the_recording():
                cleaned, also_s = source.open(), None
                selection = select(self._analysis, cleaned)
                if frame and not _covers(selection.span_s, frame):
                    selection = select(self._analysis, cleaned, also_s := frame.span_s)
                survey = Survey.of(cleaned, selection)
            survey = replace(survey, cap=self._caps.setdefault(survey.cap, survey.cap))
            self._surveys[source[:2]] = survey, also_s
        return self._surveys[source[:2]][0]

    def reduced(self, source: Source, method: Method) -> Reduced:
        path = self._path(source, method)
        with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile):
            return Reduced.load(path)
        with _blamed_on_the_recording():
            run, batches = self.trials(source, method.frame)
            reduced = _reduce(run, batches, method, self.survey(source))
        reduced.save(path)
        return Reduced.load(path)  # So that it is rounded alike now and next time.

    def pooled(self, sources: Iterable[Source], method: Method) -> Reduced:
        """The averages over all their trials, ready to be measured."""
        return method.prepared(Reduced.pooled(self.reduced(one, method) for one in sources))

    def trials(self, source: Source, frame: Frame) -> tuple[Run, Iterator[Batch]]:
        survey = self.survey(source, frame)
        cleaned = source.open()
        selection = select(self._analysis, cleaned, self._surveys[source[:2]][1])
        if Survey.of(cleaned, selection).key != survey.key:
            raise UnusableError("It changed while it was analysed. Compute the results again.")
        signal = cleaned if frame.is_density else cleaned.potentials
        if not isinstance(self._analysis, RestAnalysis):
            signal = _untapered(signal)
        return cleaned.run, _batches(signal, selection, frame.matrix(survey), frame)

    def tidy(self, recordings: Iterable[str]) -> None:
        """Delete the files that were superseded, and those of all but these recordings."""
        known, used = set(map(_digest, recordings)), set(self._paths.values())
        renewed = {path.name.rpartition("-")[0] for path in used}
        for path in set(self._folder.glob("*-*-*.npz")) - used:
            if path.name.partition("-")[0] not in known or path.name.rpartition("-")[0] in renewed:
                path.unlink(missing_ok=True)

    def _path(self, source: Source, method: Method) -> Path:
        """Who else is included changes it only by changing the frame."""
        key = source.recording, source.variant, method
        if key not in self._paths:
            frame = method.frame
            survey = self.survey(source, frame)
            content = (
                (FORMAT, code_fingerprint(), survey.key, method.identity),
                (frame.model_dump(exclude={"cap"}), frame.matrix(survey).tobytes()),
            )
            name = "-".join(map(_digest, (source.recording, source.variant, content)))
            self._paths[key] = self._folder / f"{name}.npz"
        return self._paths[key]


def trial_facts(run: Run, trial: Trial) -> TrialFacts:
    base, epoch = run.base, trial.epoch
    metadata = (
        {} if epoch is None else {k: cells[epoch] for k, cells in base.epochs.metadata.items()}
    )
    return TrialFacts(epoch, (base.timeline.origin + trial.onset) / base.sfreq, metadata)


def _untapered(cleaned: Cleaned) -> Cleaned:
    """APP's fades at the joins of resting epochs would shrink any trial that lies over one."""
    chain = tuple(one for one in cleaned.run.chain if not isinstance(one, TaperJoins))
    if len(chain) == len(cleaned.run.chain):
        return cleaned
    return Cleaned(replace(cleaned.run, chain=chain), cleaned.overrides)


def _batches(
    cleaned: Cleaned, selection: Selection, matrix: FloatArray, frame: Frame
) -> Iterator[Batch]:
    base = cleaned.run.base
    scalp = list(base.layout.scalp_rows.values())
    for trials, signal in selection.cut(cleaned):
        rows = np.hstack([matrix @ signal[:, scalp], MICROVOLTS * signal[:, base.layout.eog]])
        rows = frame.baselined(frame.resampled(rows, selection.samples, base.sfreq))
        if not np.isfinite(rows[:, : len(matrix)]).all():
            raise UnusableError("Its cleaned signal has values that are not numbers.")
        yield Batch(trials, rows[:, : len(matrix)], rows[:, len(matrix) :])


def _reduce(run: Run, batches: Iterable[Batch], method: Method, survey: Survey) -> Reduced:
    facts: dict[str, list[TrialFacts]] = defaultdict(list)
    courses = defaultdict(list)
    sums: dict[str, Arrays] = defaultdict(lambda: defaultdict(lambda: np.zeros(())))
    eog_uv = np.zeros(())
    for batch in batches:
        eog_uv = eog_uv + batch.eog_uv.sum(axis=0)
        for condition in dict.fromkeys(trial.condition for trial in batch.trials):
            own = [n for n, trial in enumerate(batch.trials) if trial.condition == condition]
            added, own_courses = method.reduce(batch.eeg[own])
            for name, values in added.items():
                sums[condition][name] = sums[condition][name] + values
            facts[condition] += [trial_facts(run, batch.trials[n]) for n in own]
            courses[condition].append(own_courses)
    averages = {
        condition: Average(
            trials,
            {name: total / len(trials) for name, total in sums[condition].items()},
            np.concatenate(courses[condition]),
        )
        for condition, trials in facts.items()
    }
    has_eog = averages and eog_uv.size and np.isfinite(eog_uv).all()
    eog_peak_uv = float(np.abs(eog_uv).max() / sum(survey.trials.values())) if has_eog else None
    frame = method.frame
    return Reduced(averages, frame.passband(survey), eog_peak_uv, frame.estimated(survey))


@contextmanager
def _blamed_on_the_recording() -> Iterator[None]:
    """Whatever goes wrong with one recording, the others still have their results."""
    try:
        yield
    except EegretError as error:
        raise UnusableError(str(error)) from error
    except Exception as error:
        cause = error.strerror if isinstance(error, OSError) else error
        reason = f"It could not be analysed ({type(error).__name__}: {cause})."
        raise UnusableError(reason) from error


def _covers(span_s: Span, frame: Frame) -> bool:
    return frame.during(span_s) == slice(0, frame.n_samples)


def _digest(content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:20]

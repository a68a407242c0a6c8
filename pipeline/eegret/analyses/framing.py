"""Bringing recordings of different caps, rates, epochs and references together, and saying how."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from eegret.analyses.caps import REACH_DEG, Cap
from eegret.analyses.frames import Frame
from eegret.analyses.selecting import Span
from eegret.analyses.surveys import AS_RECORDED, AVERAGE, DENSITY, ROBUST, Survey
from eegret.channels import MIN_CHANNELS
from eegret.errors import AnalysisError
from eegret.findings import Finding
from eegret.numerics.resampling import PASSED
from eegret.wording import counted, listing, suggestion

Surveys = Mapping[str, Survey]
"""By recording."""


class MisfitError(Exception):
    """These recordings cannot be brought together with the others."""

    def __init__(self, recordings: list[str], reason: str) -> None:
        super().__init__(reason)
        self.recordings = recordings


def common_frame(surveys: Surveys, named: Sequence[str]) -> tuple[Frame, list[Finding]]:
    """The frame, with the channels `named` in it, and notes on what it took.

    Notes of the level `info` are sentences for a methods section.
    """
    notes: list[Finding] = []
    cap = _with_named(_shared_cap(surveys, notes), surveys, named)
    _note_estimates(cap, surveys, notes)
    rates = sorted({survey.sfreq for survey in surveys.values()})
    if len(rates) > 1:
        all_rates = listing(f"{rate:g}" for rate in rates)
        message = f"Signals at {all_rates} Hz were brought to {rates[0]:g} Hz, without aliasing."
        notes.append(Finding(code="rates_differ", message=message))
    span_s = _shared([survey.span_s for survey in surveys.values()])
    if span_s is None:
        raise AnalysisError("The recordings' epochs share no time. Give tmin_s and tmax_s.")
    if _differ([survey.span_s for survey in surveys.values()], rates[0]):
        message = f"Epochs of different lengths were cut to their shared time, {in_ms(span_s)}."
        notes.append(Finding(code="epochs_differ", message=message))
    first, last = (round(edge * rates[0]) for edge in span_s)
    frame = Frame(
        cap=cap,
        sfreq=rates[0],
        first=first,
        n_samples=last - first + 1,
        baseline_s=_baseline(surveys, span_s, rates[0], notes),
        reference=_reference(surveys, cap, notes),
    )
    _note_filters(surveys, notes)
    return frame, notes


def in_ms(span_s: Span) -> str:
    first, last = (round(1000 * edge) for edge in span_s)
    return (f"{first} ms" if first == last else f"{first} to {last} ms").replace("-", "−")


def _shared_cap(surveys: Surveys, notes: list[Finding]) -> Cap:
    """The smallest cap's channels that every cap has, or can estimate if it is of another kind."""
    caps = Counter(survey.cap for survey in surveys.values())
    model = min(caps, key=lambda cap: (not cap.is_standard, len(cap), -caps[cap], cap.names))
    shared = np.ones(len(model), dtype=bool)
    for cap in caps:
        own = np.array([row is not None for row in cap.rows_for(model)])
        shared &= own if own.sum() >= max(MIN_CHANNELS, len(model) / 2) else cap.reaches(model)
    if shared.sum() < MIN_CHANNELS:
        kinds = Counter(survey.cap.names for survey in surveys.values())
        rarest = min(kinds, key=lambda names: (kinds[names], len(names)))
        raise MisfitError(
            [name for name, survey in surveys.items() if survey.cap.names == rarest],
            "Its cap has too few places in common with the others'.",
        )
    sizes, n_shared = sorted({len(cap) for cap in caps}), int(shared.sum())
    if sizes != [n_shared]:
        message = f"Caps of {listing(map(str, sizes))} channels were brought to {n_shared} of them."
        notes.append(Finding(code="caps_differ", message=message))
    smallest = [name for name, survey in surveys.items() if len(survey.cap) == len(model)]
    if n_shared < sizes[-1] / 2 and len(smallest) < len(surveys) / 2:
        message = (
            f"The small cap of {listing(smallest)} limits all the recordings to {n_shared} "
            "channels. Exclude those to get the other channels back."
        )
        notes.append(Finding(code="small_cap", message=message, level="warning"))
    return model.part(np.flatnonzero(shared))


def _with_named(cap: Cap, surveys: Surveys, named: Sequence[str]) -> Cap:
    """A channel that a measure needs is estimated in the recordings that lack it."""
    caps = sorted(dict.fromkeys(s.cap for s in surveys.values()), key=lambda c: not c.is_standard)
    for name in named:
        if cap.rows_named([name])[name] is not None:
            continue
        rows = ((one, one.rows_named([name])[name]) for one in caps)
        extra = next((one.part([row]) for one, row in rows if row is not None), None)
        if extra is None:
            hint = suggestion(name, dict.fromkeys(n for one in caps for n in one.names))
            raise AnalysisError(
                f"{name} is no cluster, nor a scalp channel of any recording.{hint}"
            )
        cap = cap.plus(extra)
        far = {one for one in caps if not one.reaches(cap)[-1]}
        if far:
            raise MisfitError(
                [recording for recording, survey in surveys.items() if survey.cap in far],
                f"It has no channel {name}, nor one within {REACH_DEG}° to estimate it from.",
            )
    return cap


def _note_estimates(cap: Cap, surveys: Surveys, notes: list[Finding]) -> None:
    estimated: dict[tuple[str, ...], list[str]] = {}
    rows = {one: one.rows_for(cap) for one in {survey.cap for survey in surveys.values()}}
    for recording, survey in surveys.items():
        pairs = zip(cap.names, rows[survey.cap], strict=True)
        if names := tuple(name for name, row in pairs if row is None or row in survey.unsound):
            estimated.setdefault(names, []).append(recording)
    if estimated:
        how_many = counted(sum(map(len, estimated.values())), "recording")
        message = (
            f"In {how_many}, channels that were lacking were estimated by spherical splines "
            "(Perrin et al., 1989)."
        )
        notes.append(Finding(code="channels_estimated", message=message))
    for names, recordings in estimated.items():
        message = f"In {listing(recordings)}, these are estimates: {listing(names)}."
        notes.append(Finding(code="channels_estimated", message=message, level="warning"))


def _reference(surveys: Surveys, cap: Cap, notes: list[Finding]) -> str:
    references = Counter(survey.reference for survey in surveys.values())
    has_other_channels = any(len(survey.cap) != len(cap) for survey in surveys.values())
    (reference, _), *others = references.most_common()
    if others or reference == AS_RECORDED:
        found = listing(f"{name} in {count}" for name, count in references.most_common())
        message = f"The recordings' references ({found}) were replaced by the average reference."
        if any(name.startswith(DENSITY) for name in references):
            message += " Current source densities were taken as the potentials they came from."
        notes.append(Finding(code="references_differ", message=message))
        return AVERAGE
    if has_other_channels and reference in (AVERAGE, ROBUST):
        message = "The average reference was taken anew over the common channels."
        notes.append(Finding(code="referenced_anew", message=message))
        return AVERAGE
    return reference


def _baseline(surveys: Surveys, span_s: Span, sfreq: float, notes: list[Finding]) -> Span | None:
    stated = [survey.baseline_s for survey in surveys.values() if survey.baseline_s]
    if not stated:
        return None
    shared = _shared([*stated, span_s]) or _shared([(span_s[0], 0.0), span_s])
    if len(stated) < len(surveys) or _differ(stated, sfreq):
        which = in_ms(shared) if shared else "none"
        message = f"The recipes' baselines differed, so all were given the same: {which}."
        notes.append(Finding(code="baselines_differ", message=message))
    return shared


def _note_filters(surveys: Surveys, notes: list[Finding]) -> None:
    """Where the rate alone sets the upper edge, bringing the rates together evens it out."""
    top = PASSED * min(survey.passband.nyquist_hz for survey in surveys.values())
    bands = Counter((s.passband.low_hz, min(s.passband.high_hz, top)) for s in surveys.values())
    if len(bands) > 1:
        found = listing(f"{low:g} to {high:g} Hz in {n}" for (low, high), n in bands.most_common())
        message = (
            f"The recordings were filtered differently: {found}. That can pass for an effect of "
            "site or group. Clean them with one recipe whose filters all of them can meet."
        )
        notes.append(Finding(code="filters_differ", message=message, level="warning"))


def _shared(spans: Sequence[Span]) -> Span | None:
    first, last = max(span[0] for span in spans), min(span[1] for span in spans)
    return (first, last) if first < last else None


def _differ(spans: Sequence[Span], sfreq: float) -> bool:
    """By more than rounding to samples explains."""
    return bool(np.ptp(spans, axis=0).max() > 1 / sfreq)

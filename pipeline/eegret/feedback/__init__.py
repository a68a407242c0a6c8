"""What a site should do otherwise next time, in words for a technician."""

from typing import NamedTuple

import numpy as np

from eegret.feedback.advice import Advice, advise_on
from eegret.feedback.electrodes import Electrode, advise_on_electrodes, find_troubles
from eegret.measures.results import Measures
from eegret.runs import Run

__all__ = ["Advice", "Appraisal", "Electrode", "advise_on", "appraise"]

# About the size of the EEG itself.
_STRONG_HUM_UV = 10


class Appraisal(NamedTuple):
    electrodes: list[Electrode]
    advice: list[Advice]
    fine: list[str]


def appraise(run: Run, measures: Measures) -> Appraisal:
    """From the machine's decisions. `measures` are those before any override."""
    electrodes = find_troubles(run)
    advice = list(advise_on_electrodes(electrodes))
    fine = []
    judged = (e for one in run.decisions if one.kind == "channel" for e in one.evidence)
    # A recipe that only gives advice keeps the faulty ones too.
    if not advice and any(not evidence.advisory for evidence in judged):
        fine.append(f"No fault was found in the {len(electrodes)} electrodes.")

    if (hum := hum_uv(measures)) is not None:
        size = f"{'under 1' if hum < 1 else int(hum)} µV at {measures.line_freq:g} Hz"
        if hum < _STRONG_HUM_UV:
            fine.append(f"The mains hum is weak: {size}.")
        else:
            remedy = (
                "Check the contact of the ground, the reference and any noisy electrode. Keep "
                "power cords, chargers and lamps away from the participant and the leads."
            )
            problem = f"The mains hum is strong: {size}."
            advice.append(Advice(code="mains", problem=problem, remedy=remedy))

    advice += advise_on(run.findings)
    epochs = measures.counts.epochs
    kept = f"{epochs.kept} of {epochs.total} epochs could be used."
    if any(one.name == "time_kept" and one.rating == "good" for one in measures.figures):
        fine.append(kept)
    else:
        remedy = "Seat the participant comfortably. Ask them to keep still and to relax their jaw."
        advice.append(Advice(code="time_lost", problem=f"Only {kept}", remedy=remedy))
    return Appraisal(electrodes, advice, fine)


def hum_uv(measures: Measures) -> float | None:
    """The RMS of the mains as recorded, over all channels: the peak's area above its neighbours.

    None if there is no mains, or the spectrum doesn't reach it.
    """
    freqs, power = np.array(measures.spectrum.x), np.array(measures.spectrum.before, dtype=float)
    if measures.line_freq is None or len(freqs) < 2 or measures.line_freq >= freqs[-1]:
        return None
    step, distance = freqs[1] - freqs[0], np.abs(freqs - measures.line_freq)
    width = max(1, 2 * step)  # A Hann window spreads a line over two bins on each side.
    peak, around = distance <= width, (distance > width) & (distance <= 4 * width)
    if not around.any():
        return None
    return float(np.sqrt(max(0, step * np.nansum(power[peak] - np.nanmedian(power[around])))))

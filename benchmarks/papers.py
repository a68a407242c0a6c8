"""The figures that FASTER's and CTAP's papers give for their own simulations, and ours."""

import numpy as np

import eegret
from benchmarks.results import Measurement
from eegret.eyes import BLINK
from eegret.simulation import Planted, Share, Simulation

REMOVED = {"blink": "EOG", "muscle": "EMG", "step": "Steps", "trend": "Trends", "noise": "Noise"}
# Nolan et al. (2010), table 1, in percent: sensitivity and specificity for channels, the same for
# epochs, and then what was removed of each artefact.
FASTER_PUBLISHED = {
    ("faster", 128): (94.47, 98.96, 60.24, 97.53, 98.99, 99.91, 82.97, 93.04, 92.93),
    ("faster", 64): (97.02, 98.48, 61.83, 97.54, 99.07, 99.19, 94.68, 97.02, 95.30),
    ("faster", 32): (5.88, 96.81, 58.64, 97.49, 97.64, 94.17, 93.61, 95.59, 91.29),
    ("scads", 128): (100, 96.42, 0.15, 99.99, 11.69, 99.73, 79.43, 91.19, 98.13),
    ("scads", 64): (100, 94.10, 0.15, 99.99, 14.03, 98.27, 87.43, 93.00, 96.59),
    ("scads", 32): (5.88, 84.50, 0.15, 99.99, 18.31, 95.36, 83.33, 93.22, 96.53),
}
# Cowley et al. (2017).
CTAP_PUBLISHED = {
    "blinks_found": ("Blinks found", Share(count=100, total=100)),
    "bad_channels_found": ("Planted channels found", Share(count=6, total=6)),
    "good_channels_kept": ("Other channels kept", Share(count=118, total=122)),
    "bursts_surviving": ("Muscle bursts that survive, at least partly", Share(count=37, total=50)),
}
_NEAR_S = 0.1


def add_faster_figures(
    measurement: Measurement, simulation: Simulation, cleaned: eegret.Cleaned
) -> None:
    """The paper's bad epochs are those with an electrode shift, and only rejection finds one."""
    base, is_rejected = cleaned.run.base, cleaned.rejected.epochs

    def epoch_of(one: Planted) -> int:
        middle = (one.start_s + one.stop_s) / 2 * base.sfreq
        return int(np.searchsorted(base.epochs.starts, middle)) - 1

    shifted = [epoch_of(one) for one in simulation.planted if one.kind == "movement"]
    is_shifted = np.isin(np.arange(len(is_rejected)), shifted)
    measurement.shares["shifts_found"] = Share.of(is_rejected[is_shifted].tolist())
    measurement.shares["unshifted_kept"] = Share.of((~is_rejected[~is_shifted]).tolist())

    # The recipe's first stage is its filters, which the truth must pass too. The artefact counts
    # as it was planted, since those filters are how the method removes most of a trend.
    recipe = cleaned.run.recipe
    truth = eegret.run(eegret.read(simulation.truth), recipe, until_stage=recipe.stages[0]).base
    good = [r for name, r in base.layout.scalp_rows.items() if name not in simulation.bad_channels]
    for kind in REMOVED:
        squares = np.zeros(2)
        for one in simulation.planted:
            if one.kind != kind or epoch_of(one) in shifted:
                continue
            start, stop = round(one.start_s * base.sfreq), round(one.stop_s * base.sfreq)
            planted = simulation.recorded[:, start:stop] - simulation.clean[:, start:stop]
            left = cleaned.window(start, stop) - truth.samples[:, start:stop]
            errors = np.array([planted, left])[:, good]
            errors -= errors.mean(axis=1, keepdims=True)
            is_on = [base.layout.names[row] in one.channels for row in good]
            squares += np.sum(errors[:, is_on] ** 2, axis=(1, 2)) * (
                1,
                not is_rejected[epoch_of(one)],
            )
        if squares[0]:
            measurement.figures[f"removed_{kind}"] = float(1 - squares[1] / squares[0])


def add_ctap_figures(
    measurement: Measurement, simulation: Simulation, cleaned: eegret.Cleaned
) -> None:
    timeline = cleaned.run.base.timeline
    found_s = np.array([e.sample / timeline.sfreq for e in timeline.events if e.name == BLINK])
    rejected_s = np.divide(cleaned.rejected_time(), timeline.sfreq)
    measurement.shares["blinks_found"] = Share.of(
        bool(np.any((found_s >= one.start_s - _NEAR_S) & (found_s <= one.stop_s + _NEAR_S)))
        for one in simulation.planted
        if one.kind == "blink"
    )
    measurement.shares["bursts_surviving"] = Share.of(
        not any(start <= one.start_s and one.stop_s <= stop for start, stop in rejected_s)
        for one in simulation.planted
        if one.kind == "muscle"
    )

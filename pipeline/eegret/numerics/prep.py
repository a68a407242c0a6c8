"""PREP's search for noisy channels (Bigdely-Shamlo et al. 2015), through PyPREP."""

import logging
from typing import NamedTuple

import mne
import numpy as np

from eegret.arrays import BoolArray, FloatArray

TESTS = ("flat", "deviation", "hf_noise", "correlation", "dropout", "psd", "ransac")
_FEWEST_GOOD = 4


class NoisyChannels(NamedTuple):
    """For each of `TESTS`, the channels that fail it."""

    final: dict[str, BoolArray]
    """Under the robust reference, with `unusable` for those too noisy to help estimate it."""
    earlier: dict[str, BoolArray]
    """At any time while that reference was being estimated."""
    amplitude: FloatArray
    """Each channel's robust SD under that reference, in volts."""


class TooFewForRansacError(Exception):
    """RANSAC predicts from a quarter of the channels, which must be good and at least 4."""


class TooFewForReferenceError(Exception):
    """Nearly every channel is noisy."""


def find_noisy_channels(
    signal: FloatArray,
    sfreq: float,
    positions: FloatArray,
    known_bad: BoolArray,
    *,
    ransac: bool = True,
    max_iterations: int = 4,
    matlab_strict: bool = False,
    seed: int = 0,
) -> NoisyChannels:
    """Estimate PREP's robust average reference, and test the channels under it.

    `signal` is in volts, shape (channels, samples), and `positions` in metres in the head frame.
    PyPREP holds about a dozen copies of the signal.
    """
    from pyprep import Reference

    names = np.array([f"E{i}" for i in range(len(signal))])
    # PyPREP divides by the spread of the channels, and takes a result of NaN as a failed test.
    with mne.use_log_level("error"), np.errstate(divide="ignore", invalid="ignore"):
        raw = mne.io.RawArray(signal, mne.create_info(names.tolist(), sfreq, "eeg"))
        places = dict(zip(raw.ch_names, positions, strict=True))
        raw.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
        raw.info["bads"] = names[known_bad].tolist()
        reference = Reference(
            raw,
            {"ref_chs": raw.ch_names, "reref_chs": raw.ch_names},
            ransac=ransac,
            random_state=seed,
            matlab_strict=matlab_strict,
        )
        # Without RANSAC, PyPREP warns that it overrides its own default.
        logger = logging.getLogger("pyprep")
        level = logger.level
        logger.setLevel(logging.ERROR)
        try:
            reference.perform_reference(max_iterations, interpolate_bads=False)
        except (IndexError, OSError, ValueError) as error:
            # PyPREP has no exception classes of its own. With no good channel at all, its RANSAC
            # fails on an empty index before it gets to its own check.
            if "perform RANSAC" in str(error) or (ransac and isinstance(error, IndexError)):
                raise TooFewForRansacError from error
            if "TooManyBad" in str(error):
                raise TooFewForReferenceError from error
            raise
        finally:
            logger.setLevel(level)

    final, earlier = (
        {test: np.isin(names, found[f"bad_by_{test}"]) for test in TESTS}
        for found in (reference.noisy_channels_before_interpolation, reference.noisy_channels)
    )
    final["unusable"] = np.isin(names, reference.unusable_channels) & ~known_bad
    if np.sum(~np.any([known_bad, *final.values()], axis=0)) < _FEWEST_GOOD:
        raise TooFewForReferenceError
    low, high = np.percentile(reference.EEG_before_interpolation, [25, 75], axis=1)
    return NoisyChannels(final, earlier, 0.7413 * (high - low))

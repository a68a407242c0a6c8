"""Finding when, and at which frequencies, an artefact dominates its component.

A component holds its artefact and some brain activity with a like map. The artefact comes in
bursts or in a band of its own, so taking out only those leaves most of the brain activity.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from eegret.arrays import FloatArray, Real, Single
from eegret.numerics.filters import fir_kernel

EDGES_HZ = (2.0, 4.0, 8.0, 16.0, 32.0)
N_BANDS = len(EDGES_HZ) + 1
N_SLOW = 2
"""The bands in which an artefact's map is followed as it changes."""
FRAME_S = 1 / 32
_ALPHA = 3
_TRANSITION = 1.2
_MAP_LEEWAY = 0.5
"""The share of its size by which a band's map is expected to differ from the component's."""


def band_reach(sfreq: float) -> int:
    """How many samples on each side reach into a sample of `split_bands`."""
    return len(_kernels(sfreq)[0]) // 2


def split_bands(signal: NDArray[Real], sfreq: float) -> NDArray[Real]:
    """Octave bands that sum to the signal, shape (bands, channels, samples)."""
    return filter_bands(signal[None], sfreq)


def filter_bands(signals: NDArray[Real], sfreq: float) -> NDArray[Real]:
    """Each of shape (bands, channels, samples) through its own band's filter."""
    reach, n = band_reach(sfreq), signals.shape[-1]
    size = fft.next_fast_len(n + 2 * reach, real=True)
    spectra = fft.rfft(np.pad(signals, [(0, 0), (0, 0), (reach, reach)], mode="reflect"), size)
    filtered = fft.irfft(spectra * _gains(sfreq, size).astype(spectra.dtype), size)
    return np.asarray(filtered[..., 2 * reach : 2 * reach + n])


def band_shares(hz: FloatArray, sfreq: float) -> FloatArray:
    """How much of the power at each frequency goes into each band, shape (bands, frequencies)."""
    kernels = _kernels(sfreq)
    lags = np.arange(kernels.shape[1]) - band_reach(sfreq)
    return np.asarray(kernels @ np.cos(2 * np.pi * np.outer(lags, hz) / sfreq)) ** 2


def brain_powers(quiet: FloatArray, brain_spectrum: FloatArray) -> FloatArray:
    """How much of `quiet`, shape (bands, components), is brain activity.

    An artefact that never pauses is in the quiet power too. So no band is credited with much more
    than `brain_spectrum` allows when it is scaled to the cleanest band. Alpha always is.
    """
    allowed = 2 * brain_spectrum[:, None] * (quiet / brain_spectrum[:, None]).min(axis=0)
    allowed[_ALPHA] = np.inf
    return np.asarray(np.minimum(quiet, allowed))


def artefact_gains(bands: Single, brain: FloatArray, sfreq: float, hop: int) -> FloatArray:
    """The share to take out of each band and component, in frames of `hop` samples.

    It is 0 up to twice the brain's power, and soon reaches 1, so that nothing of a blink is left.
    """
    starts = np.arange(0, bands.shape[-1], hop)
    power = np.add.reduceat(bands**2, starts, axis=-1) / np.diff(starts, append=bands.shape[-1])
    for band, top_hz in zip(power, (*EDGES_HZ, 2 * EDGES_HZ[-1]), strict=True):
        band[:] = gaussian_filter1d(band, 0.4 * sfreq / (top_hz * hop))
    return np.asarray(1 - np.minimum(2 * brain[..., None] / np.maximum(power, 1e-30), 1) ** 1.5)


def band_maps(
    maps: FloatArray, shared: FloatArray, own: FloatArray, background: FloatArray, sfreq: float
) -> FloatArray:
    """Each band's regression of the channels on the components, over the time that is taken out.

    A blink's map changes as the lid moves, and so with the frequency. `shared` and `own` are the
    sums of products of the channels, and of the components, with what is taken out. The regression
    is drawn towards `maps` as far as `background`, the brain's power in units of each component,
    could mislead it.
    """
    prior = _prior(background, sfreq)
    normal = own + prior[..., None] * np.eye(own.shape[-1])
    return np.asarray(np.linalg.solve(normal, (shared + prior[:, None] * maps).mT).mT)


def slow_changes(bands: NDArray[Real], sfreq: float) -> NDArray[Real]:
    """How fast the slow ones of `bands` change, scaled so that 2 Hz keeps its size."""
    slow = bands[:N_SLOW]
    changes = np.zeros_like(slow)
    changes[..., 1:-1] = (slow[..., 2:] - slow[..., :-2]) * (sfreq / (4 * np.pi * EDGES_HZ[0]))
    return changes


def lag_maps(
    left: FloatArray, own: FloatArray, background: FloatArray, sfreq: float, *, bands: slice
) -> FloatArray:
    """The regression on the components' `slow_changes` of what `band_maps` leaves in `bands`.

    A blink peaks a little earlier at some electrodes than at others, which no fixed map can take
    out. A small lag adds a multiple of the wave's slope. `left` and `own` are each slow band's sums
    of products with the changes. The regression is drawn towards no lag.
    """
    normal = own[bands].sum(axis=0) + np.diag(_prior(background, sfreq)[bands].sum(axis=0))
    return np.asarray(np.linalg.solve(normal, left[bands].sum(axis=0).T).T)


def _prior(background: FloatArray, sfreq: float) -> FloatArray:
    widths_hz = np.diff([0, *EDGES_HZ, 2 * EDGES_HZ[-1]])[:, None]
    return np.asarray(background * sfreq / (2 * widths_hz) / _MAP_LEEWAY**2)


@lru_cache(maxsize=4)
def _kernels(sfreq: float) -> FloatArray:
    """The bands' filters, all of one length. A band beyond the Nyquist frequency is empty."""
    lows = [
        fir_kernel(sfreq, lowpass_hz=hz if hz < sfreq / 2 else None, transition_hz=_TRANSITION * hz)
        for hz in (*EDGES_HZ, np.inf)
    ]
    padded = [np.pad(kernel, (len(lows[0]) - len(kernel)) // 2) for kernel in lows]
    return np.diff(padded, axis=0, prepend=0)


@lru_cache(maxsize=16)
def _gains(sfreq: float, size: int) -> FloatArray:
    return np.asarray(fft.rfft(_kernels(sfreq), size))[:, None]

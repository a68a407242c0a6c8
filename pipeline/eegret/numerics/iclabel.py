"""ICLabel's probabilities for components (Pion-Tonachini et al. 2019).

The network is mne-icalabel's. Its three features are computed here, to the same values, since that
package wants the whole signal in memory as one unbroken piece, and draws maps a pixel at a time.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import fft
from scipy.signal import resample_poly
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from eegret.arrays import MICROVOLTS, FloatArray, blocks, evenly_spread
from eegret.numerics.sphere import flatten

CLASSES = ("brain", "muscle", "eye", "heart", "line_noise", "channel_noise", "other")
TOP_HZ = 100
"""The network reads a spectrum from 1 Hz up to this."""
LOWEST_TOP_HZ = 30
"""A signal that ends below this cannot be classified."""
LOWEST_HIGHPASS_HZ = 0.5
"""Under a gentler high-pass, drift has to be taken off first."""

# The SD at which extended Infomax leaves a source that is not sub-Gaussian: E[y² + y tanh y] = 1.
_INFOMAX_SD = 0.78
_PIXELS = 32
_MOST_SECONDS = 600
_COMPONENTS_AT_ONCE = 64


def iclabel_probabilities(
    maps: FloatArray,
    directions: FloatArray,
    read: Callable[[int, int], FloatArray],
    pieces: Sequence[tuple[int, int]],
    sfreq: float,
    *,
    lowpass_hz: float | None = None,
    centre: bool = False,
) -> FloatArray:
    """Each component's probability of each of `CLASSES`, shape (components, 7).

    Parameters
    ----------
    maps, directions
        Shape (channels, components) in the average reference, and each channel's unit vector from
        the centre of the head: x to the right, y to the nose, z up.
    read, pieces
        The components from a start to a stop sample, and the unbroken pieces that may be read. Of
        more than 10 minutes, that much is read, in evenly spread windows. The scale matters a
        little: mne-icalabel gives each component about the SD of the channels in µV.
    lowpass_hz
        Above this the spectrum is continued level, as ICLabel does above the Nyquist frequency.
    centre
        Take off each window's mean, for a signal that has had no high-pass.
    """

    def windows(seconds: int) -> Iterator[FloatArray]:
        for start, stop in _windows(pieces, int(seconds * sfreq), 2 * _MOST_SECONDS // seconds):
            window = read(start, stop)
            yield window - window.mean(axis=1, keepdims=True) if centre else window

    return _network(
        map_images(maps, directions),
        median_spectra(windows(1), sfreq, lowpass_hz=lowpass_hz),
        autocorrelations(windows(3), sfreq),
    )


def source_scale(spread: FloatArray) -> float:
    """The SD that mne-icalabel would give a component, where L Lᵀ is the channels' covariance.

    The network also reads the spectrum's level. `spread` is L, in volts.
    """
    return float(_INFOMAX_SD * MICROVOLTS * np.sqrt(spread.var(axis=0).sum()))


def map_images(maps: FloatArray, directions: FloatArray) -> FloatArray:
    """Biharmonic splines (Sandwell 1987), shape (components, 32, 32), with the nose at row 31."""
    points = flatten(directions)[:, ::-1] / 2
    points *= 0.5 / np.clip(1.02 * np.hypot(*points.T).max(), 0.5, 1)
    axis = np.linspace(-0.5, 0.5, _PIXELS)
    pixels = np.column_stack([np.repeat(axis, _PIXELS), np.tile(axis, _PIXELS)])
    among, towards = (xlogy(d**2, d) - d**2 for d in (cdist(p, points) for p in (points, pixels)))
    images = towards @ np.linalg.lstsq(among, maps)[0]
    images[np.hypot(*pixels.T) > 0.5] = 0
    return np.asarray((images / np.abs(images).max(axis=0)).T.reshape(-1, _PIXELS, _PIXELS))


def median_spectra(
    windows: Iterator[FloatArray], sfreq: float, *, lowpass_hz: float | None = None
) -> FloatArray:
    """At 1 to 100 Hz, from windows of up to 1 s, shape (components, 100)."""
    nyquist = int(sfreq / 2)
    top = min(TOP_HZ, nyquist, int(lowpass_hz or TOP_HZ))
    powers = []
    for window in windows:
        taper = np.hamming(window.shape[1])
        spectrum = fft.rfft(window * taper, int(sfreq))[:, 1 : top + 1]
        powers.append((2 * np.abs(spectrum) ** 2 / (sfreq * (taper @ taper))).astype(np.float32))
    power = np.median(np.stack(powers, axis=-1), axis=-1, overwrite_input=True).astype(np.float64)
    if top == nyquist:
        power[:, -1] /= 2
    # The network was trained on 20 log10 of the power, which is twice its decibels.
    level = 20 * np.log10(power.clip(min=np.finfo(np.float32).tiny))
    level = np.pad(level, [(0, 0), (0, TOP_HZ - top)], mode="edge")
    for mains in (50 - 1, 60 - 1):
        sides = level[:, [mains - 1, mains + 1]]
        notched = sides.min(axis=1) - level[:, mains] > 5
        level[notched, mains] = sides[notched].mean(axis=1)
    return np.asarray(level / np.abs(level).max(axis=1, keepdims=True))


def autocorrelations(windows: Iterator[FloatArray], sfreq: float) -> FloatArray:
    """At lags of 10 ms to 1 s, from windows of up to 3 s, shape (components, 100)."""
    rate, power = int(sfreq), np.zeros(())
    size = fft.next_fast_len(4 * rate + 4, real=True)
    for window in windows:
        spectrum = fft.rfft(window, size)
        power = power + spectrum.real**2 + spectrum.imag**2
    lagged = fft.irfft(power, size)[:, : rate + 1]
    lagged = lagged / lagged[:, :1]
    if window.shape[1] == int(3 * sfreq):  # ICLabel corrects no shorter epochs for their overlap.
        lagged /= 1 - np.arange(rate + 1) / window.shape[1]
    return np.asarray(resample_poly(lagged, 100, rate, axis=1)[:, 1:101])


def _windows(pieces: Sequence[tuple[int, int]], length: int, most: int) -> list[tuple[int, int]]:
    """Half overlapping, and shortened if most of the time lies in pieces shorter than `length`."""
    sizes = np.sort([stop - start for start, stop in pieces])
    length = min(length, int(sizes[np.searchsorted(sizes.cumsum(), sizes.sum() / 2)]))
    starts = [
        start + math.ceil(half * length / 2)
        for start, stop in pieces
        for half in range(2 * ((stop - start) // length) - 1)
    ]
    return [(at, at + length) for at in evenly_spread(starts, min(most, len(starts)))]


def _network(images: FloatArray, spectra: FloatArray, lagged: FloatArray) -> FloatArray:
    from eegret.numerics.iclabel_network import classify

    parts = blocks(0, len(images), width=1, values=_COMPONENTS_AT_ONCE)
    return np.vstack([classify(images[some], spectra[some], lagged[some]) for some in parts])

"""Changing the sampling rate by a ratio of whole numbers."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy.signal import firwin, resample_poly

from eegret.arrays import FloatArray

PASSED = 0.8
"""The share of the lower Nyquist frequency that is left as it is. Aliases are 70 dB down."""
_REACH = 24


def resample(signal: FloatArray, ratio: Fraction) -> FloatArray:
    """Channels by samples at `ratio` times the rate, such as `Fraction(250, 1000)`.

    The filter is polyphase, with a Kaiser window. It passes 80% of the lower Nyquist frequency,
    and aliases are 70 dB down. The first sample keeps its time.
    """
    # As a ratio of whole numbers, the float 0.4 would need a kernel of 10 ** 17 taps.
    if not isinstance(ratio, Fraction) or ratio <= 0:
        raise ValueError(f"ratio must be a fractions.Fraction above 0, got {ratio!r}.")
    n_samples = signal.shape[1]
    return resample_part(
        lambda start, stop: signal[:, start:stop],
        (0, n_samples),
        (0, round(n_samples * ratio)),
        ratio,
    )


def resample_part(
    read: Callable[[int, int], FloatArray],
    piece: tuple[int, int],
    wanted: tuple[int, int],
    ratio: Fraction,
) -> FloatArray:
    """The new samples `wanted` of a signal that `read` gives over the old samples `piece`.

    The piece's ends are mirrored, and a sample comes out the same whatever is asked with it.
    """
    up, down = ratio.as_integer_ratio()
    kernel = _kernel(up, down)
    reach = len(kernel) // (2 * up) + 1
    first = (wanted[0] * down // up - reach) // down * down
    last = wanted[1] * down // up + reach + 1
    start, stop = max(first, piece[0]), min(last, piece[1])
    padded = np.pad(read(start, stop), [(0, 0), (start - first, last - stop)], mode="reflect")
    resampled = resample_poly(padded, up, down, axis=1, window=kernel)
    skipped = wanted[0] - first // down * up
    return np.asarray(resampled[:, skipped : skipped + wanted[1] - wanted[0]])


@lru_cache(maxsize=4)
def _kernel(up: int, down: int) -> FloatArray:
    slower = max(up, down)
    kernel = firwin(2 * _REACH * slower + 1, (1 + PASSED) / 2 / slower, window=("kaiser", 7))
    # If the phases' gains differed at all, an electrode's offset would come out as a tone.
    for phase in range(up):
        kernel[phase::up] /= up * kernel[phase::up].sum()
    return np.asarray(kernel)

"""Each channel's RMS in µV, in three bands. Results have the shape (bands, channels)."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import fft

from eegret.arrays import MICROVOLTS, BoolArray, FloatArray
from eegret.chain.replay import Replay
from eegret.closeups.sampling import spread_windows
from eegret.closeups.spectra import cosine_spectrum
from eegret.signals import Signal

# Eyes and movement, the brain's rhythms, and muscle. In one band the slowest would hide the rest.
_BANDS_HZ = ((1.0, 7.0), (7.0, 20.0), (20.0, 45.0))
_USUAL_WINDOWS = 20
_LEAST_UV = 1e-3


def bands_of(base: Signal) -> list[tuple[float, float]]:
    """Those that the filters have left. The first always counts."""
    top = min(base.lowpass_hz or np.inf, base.sfreq / 2)
    return [_BANDS_HZ[0], *((low, min(high, top)) for low, high in _BANDS_HZ[1:] if low < top)]


def usual_rms(replay: Replay) -> FloatArray:
    """The median over windows that are spread over the recording."""
    base = replay.end.base
    windows = spread_windows(base, base.timeline.pieces(), most=_USUAL_WINDOWS)
    sizes = []
    for start, stop in windows:
        coefficients, bands = _cosines(MICROVOLTS * replay.window(start, stop), base)
        sizes.append([np.linalg.norm(coefficients * band, axis=1) for band in bands])
    return np.asarray((np.median(sizes, axis=0) / np.sqrt(stop - start)).clip(min=_LEAST_UV))


def rms_within(
    read_uv: Callable[[int, int], FloatArray], base: Signal, parts: Sequence[tuple[int, int]]
) -> FloatArray:
    """Each part is filtered along with its surroundings, which a short one stands out from."""
    margin, pieces = round(base.sfreq), base.timeline.pieces()
    squares = np.zeros((len(bands_of(base)), len(base.layout)))
    for first, last in parts:
        low, high = next((a, b) for a, b in pieces if a <= first < b)
        start, stop = max(low, first - margin), min(high, last + margin)
        coefficients, bands = _cosines(read_uv(start, stop), base)
        for total, band in zip(squares, bands, strict=True):
            passed = fft.idct(coefficients * band, norm="ortho")[:, first - start : last - start]
            total += np.vecdot(passed, passed)
    return np.sqrt(squares / max(1, sum(last - first for first, last in parts)))


def _cosines(signal: FloatArray, base: Signal) -> tuple[FloatArray, list[BoolArray]]:
    hz, coefficients = cosine_spectrum(signal, base.sfreq)
    return coefficients, [(hz >= low) & (hz < high) for low, high in bands_of(base)]

"""How large each channel is in its worst half second, against what is usual for it."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.chain.replay import Replay
from eegret.closeups.sampling import spread_windows
from eegret.closeups.spectra import cosine_spectrum
from eegret.signals import Signal

# Eyes and movement, the brain's rhythms, and muscle. In one band the slowest would hide the rest.
_BANDS_HZ = ((1.0, 7.0), (7.0, 20.0), (20.0, 45.0))
# Over all of a long item, a burst would be lost.
_WORST_S = 0.5
_USUAL_WINDOWS = 20
_LEAST_UV = 1e-3


def bands_of(base: Signal) -> list[tuple[float, float]]:
    """Those that the filters have left. The first always counts."""
    top = min(base.lowpass_hz or np.inf, base.sfreq / 2)
    return [_BANDS_HZ[0], *((low, min(high, top)) for low, high in _BANDS_HZ[1:] if low < top)]


def usual_rms(replay: Replay) -> FloatArray:
    """The usual worst of 1, 2, 3 … half seconds in a row, shape (bands, channels, counts).

    It is the median over windows that are spread over the recording, in µV.
    """
    base = replay.end.base
    windows = spread_windows(base, base.timeline.pieces(), most=_USUAL_WINDOWS)
    sizes = [_rms(MICROVOLTS * replay.window(*window), base, slice(None)) for window in windows]
    worst = np.maximum.accumulate(sizes, axis=-1)
    return np.asarray(np.median(worst, axis=0).clip(min=_LEAST_UV))


def rms_ratios(
    read_uv: Callable[[int, int], FloatArray],
    base: Signal,
    parts: Sequence[tuple[int, int]],
    usual: FloatArray,
) -> FloatArray:
    """The worst part's RMS over that of a `usual` time as long, shape (bands, channels).

    Each part is filtered along with its surroundings, which a short one stands out from.
    """
    margin, pieces = round(base.sfreq), base.timeline.pieces()
    worst = np.zeros(usual.shape[:2])
    for first, last in parts:
        low, high = next((a, b) for a, b in pieces if a <= first < b)
        start, stop = max(low, first - margin), min(high, last + margin)
        sizes = _rms(read_uv(start, stop), base, slice(first - start, last - start))
        worst = np.maximum(worst, sizes.max(axis=-1) / usual[..., : sizes.shape[-1]][..., -1])
    return worst


def _rms(signal: FloatArray, base: Signal, during: slice) -> FloatArray:
    """In half seconds that overlap, shape (bands, channels, half seconds)."""
    centred = (signal - signal.mean(axis=1, keepdims=True)).astype(np.float32)
    hz, coefficients = cosine_spectrum(centred, base.sfreq)
    sizes = []
    for low, high in bands_of(base):
        passed = fft.idct(coefficients * ((hz >= low) & (hz < high)), norm="ortho")[:, during]
        n = min(round(_WORST_S * base.sfreq), passed.shape[1])
        spans = sliding_window_view(passed, n, axis=1)[:, :: max(1, n // 4)]
        sizes.append(np.vecdot(spans, spans) / n)
    return np.sqrt(np.array(sizes, dtype=np.float64))

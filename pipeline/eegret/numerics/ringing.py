"""An amplifier's ringing after a step or a pulse (de Cheveigné & Arzounian 2018)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from eegret.arrays import FloatArray, IntArray
from eegret.numerics.detrending import robust_detrend
from eegret.numerics.masks import sample_weights


@dataclass(frozen=True)
class Damped:
    signal: FloatArray
    removed: list[tuple[int, int]]
    """The channel and the event's sample, wherever a model was subtracted."""
    skipped: list[tuple[int, int]]
    """The same for events too near an end, over samples that are not finite, or fitted badly."""


def remove_ringing(
    signal: FloatArray,
    events: Sequence[int] | Sequence[Sequence[int]] | IntArray,
    *,
    length_samples: int = 100,
    order: int = 8,
    min_peak: float = 0.0,
) -> Damped:
    """Subtract a filter's impulse response at each event (de Cheveigné & Arzounian 2018).

    The response is fitted afresh for each channel and event, so it takes along some of whatever
    else is in its window.

    Parameters
    ----------
    signal
        Shape (channels, samples).
    events
        The first sample of each ringing: one list for all channels, or a list for each, such as
        the `steps` of `remove_steps`.
    length_samples
        Samples that are modelled. A fifth as many before the event help to fit the trend.
    order
        Of the filter's numerator and denominator.
    min_peak
        Leave a window alone unless it departs this far from its trend, in the signal's unit.
    """
    finite = sample_weights(signal, None) > 0
    if not 1 <= order < length_samples / 2:
        raise ValueError(
            f"order must be at least 1 and under half of {length_samples}, got {order}."
        )
    shared = all(np.ndim(event) == 0 for event in events)
    if not shared and len(events) != len(signal):
        raise ValueError(f"events must hold a list for each of the {len(signal)} channels.")
    damped, lead = Damped(signal.astype(np.float64), [], []), length_samples // 5
    for channel, row in enumerate(damped.signal):
        for event in np.unique(events if shared else events[channel]).astype(int).tolist():
            around = slice(event - lead, event + length_samples)
            if around.start < 0 or around.stop > len(row) or not finite[channel, around].all():
                damped.skipped.append((channel, event))
                continue
            response = robust_detrend(row[None, around], order=5).signal[0, lead:]
            if np.abs(response).max() <= min_peak:
                continue
            # The zeros draw the poles inside the unit circle.
            padded = np.pad(response, (0, length_samples))
            model = steiglitz_mcbride(padded, order=order)[:length_samples]
            if np.linalg.norm(response - model) < np.linalg.norm(response):
                row[event : around.stop] -= model
                damped.removed.append((channel, event))
            else:
                damped.skipped.append((channel, event))
    return damped


def steiglitz_mcbride(response: FloatArray, *, order: int, n_iterations: int = 5) -> FloatArray:
    """The nearest impulse response of a filter with `order` poles and zeros; NaN if it diverges."""
    scale = np.abs(response).max()
    target, impulse = response / scale, np.eye(1, len(response))[0]

    def delayed(series: FloatArray) -> FloatArray:
        return np.asarray(toeplitz(series, np.zeros(order + 1)))

    # Prony's linear prediction gives the first denominator.
    past = delayed(target)[order + 1 :]
    denominator = np.append(1, np.linalg.lstsq(-past[:, 1:], past[:, 0])[0])
    for _ in range(n_iterations):
        output, drive = lfilter([1], denominator, [target, impulse])
        if not np.all(np.abs([output, drive]) < 1e100):
            return np.full(len(response), np.nan)
        design = np.hstack([-delayed(output)[:, 1:], delayed(drive)])
        solution = np.linalg.lstsq(design, output)[0]
        denominator, numerator = np.append(1, solution[:order]), solution[order:]
    model = np.asarray(lfilter(numerator, denominator, impulse))
    return scale * model if np.all(np.abs(model) < 1e100) else np.full(len(response), np.nan)

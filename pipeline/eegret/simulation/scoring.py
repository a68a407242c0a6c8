"""How near a cleaning came to the truth. Eegret and its peers are scored by the same code."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Self

import mne
import numpy as np
from scipy import fft
from scipy.signal import resample_poly
from scipy.signal.windows import dpss

from eegret.arrays import FloatArray, IntArray, Single, true_runs
from eegret.errors import SimulationError
from eegret.simulation.chance import BAND_HZ
from eegret.simulation.truth import Simulation
from eegret.values import Value
from eegret.wording import listing

if TYPE_CHECKING:
    from eegret.cleaning import Cleaned

_HIGHPASS_HZ = 1.0
"""Methods may do as they like below this."""
_REPAIRED_DB = 3.0


@dataclass(frozen=True)
class Outcome:
    """What a method made of a simulated recording.

    Attributes
    ----------
    data
        The kept epochs in volts, shape (epochs, channels, samples), in any reference.
    names, sfreq, tmin_s
        Their channels, their rate, and the time of their first sample.
    onsets_s
        Time zero of every epoch, rejected ones too, from the recording's first sample.
    kept
        Which of `onsets_s` are in `data`.
    rejected_channels
        By name. `data` has them interpolated.

    Methods
    -------
    of(cleaned)
        Eegret's own.
    of_epochs(epochs, onsets_s, rejected_channels=())
        Another tool's, from MNE's epochs.
    """

    data: FloatArray
    names: Sequence[str]
    sfreq: float
    onsets_s: FloatArray
    kept: IntArray
    rejected_channels: Collection[str] = ()
    tmin_s: float = 0.0

    @classmethod
    def of(cls, cleaned: "Cleaned") -> Self:
        base, kept = cleaned.run.base, cleaned.kept_epochs
        return cls(
            cleaned.potentials.cut(kept),
            base.layout.names,
            base.sfreq,
            (base.timeline.origin + np.array(base.epochs.onsets)) / base.sfreq,
            kept,
            [base.layout.names[row] for row in np.flatnonzero(cleaned.rejected.channels)],
            float(base.epochs.times[0]),
        )

    @classmethod
    def of_epochs(
        cls, epochs: mne.BaseEpochs, onsets_s: FloatArray, rejected_channels: Collection[str] = ()
    ) -> Self:
        """`onsets_s` are the times of the events that `epochs` were cut from, dropped or not."""
        data, sfreq = epochs.get_data(verbose="error"), epochs.info["sfreq"]
        return cls(
            data, epochs.ch_names, sfreq, onsets_s, epochs.selection, rejected_channels, epochs.tmin
        )


class Share(Value):
    """So many out of so many. Shares add, so that seeds can be pooled."""

    count: int = 0
    total: int = 0

    @classmethod
    def of(cls, flags: Iterable[bool]) -> Self:
        flags = list(flags)
        return cls(count=sum(flags), total=len(flags))

    def __add__(self, other: "Share") -> "Share":
        return Share(count=self.count + other.count, total=self.total + other.total)

    @property
    def value(self) -> float:
        """NaN if there was nothing to count."""
        return self.count / self.total if self.total else math.nan


class Score(Value):
    """A cleaning against the truth, made by `score`.

    Methods
    -------
    signal_to_error_db(epochs=None)
        The truth's power over that of the error.
    """

    kept: tuple[int, ...]
    signal_uv2: tuple[float, ...]
    """For each kept epoch, the truth's mean power on the scalp from 2 to 40 Hz."""
    error_uv2: tuple[float, ...]
    """The same of the cleaned signal less the truth."""
    bad_channels_found: Share
    good_channels_kept: Share
    bad_epochs_found: Share
    """Rejected, or repaired to within 3 dB of the kept good epochs' mean error."""
    good_epochs_kept: Share
    epochs_kept: Share
    missed_channels: dict[str, str]
    """The fault of each bad channel that was kept."""
    wrong_channels: tuple[str, ...]
    """Those, and the good ones that were rejected."""
    wrong_epochs: tuple[int, ...]
    """The bad ones that were not found, and the good ones that were rejected."""
    erp_amplitude_error: float | None
    """-0.05 is 5% too small. None without an ERP, or if the epochs do not hold its peak."""

    def signal_to_error_db(self, epochs: Collection[int] | None = None) -> float:
        """Over the kept epochs, or over those of them that are among `epochs`."""
        chosen = slice(None) if epochs is None else np.isin(self.kept, list(epochs))
        signal, error = (np.array(p)[chosen].sum() for p in (self.signal_uv2, self.error_uv2))
        with np.errstate(divide="ignore", invalid="ignore"):
            return float(10 * np.log10(signal / error))


def score(simulation: Simulation, outcome: Outcome) -> Score:
    """Compare a cleaning with the truth, on the scalp channels and in the average reference."""
    scalp = [name for name in simulation.layout.scalp_rows if name not in simulation.already_bad]
    if missing := [name for name in scalp if name not in outcome.names]:
        raise SimulationError(f"The cleaned epochs lack {listing(missing)}. Interpolate them.")
    if len(outcome.data) != len(outcome.kept) or not np.isfinite(outcome.data).all():
        raise SimulationError("Give one epoch of finite numbers for each epoch that was kept.")
    rows, length = [outcome.names.index(name) for name in scalp], outcome.data.shape[-1]
    starts_s = np.asarray(outcome.onsets_s) + outcome.tmin_s
    truth = _truth_at(simulation, scalp, outcome.sfreq)
    band = _Band(length, outcome.sfreq)

    signal, error = np.empty((2, len(outcome.kept)))
    sums = np.zeros((2, len(scalp), length))
    for number, epoch in enumerate(outcome.kept):
        start = round(starts_s[epoch] * outcome.sfreq)
        if not 0 <= start <= truth.shape[1] - length:
            raise SimulationError(f"Epoch {epoch} lies outside the simulation. Check its onset.")
        both = np.array([truth[:, start : start + length], outcome.data[number, rows]], dtype=float)
        both -= both.mean(axis=1, keepdims=True)
        signal[number], error[number] = band.power(both[0]), band.power(both[1] - both[0])
        sums += both

    is_bad = simulation.bad_epochs(starts_s, length / outcome.sfreq)
    is_kept = np.isin(np.arange(len(is_bad)), outcome.kept)
    is_found, usual = ~is_kept, error[~is_bad[outcome.kept]]
    if usual.size:
        is_found[outcome.kept] = error <= usual.mean() * 10 ** (_REPAIRED_DB / 10)
    faults = {name: kind for name, kind in simulation.bad_channels.items() if name in scalp}
    rejected = set(outcome.rejected_channels)
    return Score(
        kept=tuple(np.asarray(outcome.kept).tolist()),
        signal_uv2=tuple(1e12 * signal),
        error_uv2=tuple(1e12 * error),
        bad_channels_found=Share.of(name in rejected for name in faults),
        good_channels_kept=Share.of(name not in rejected for name in scalp if name not in faults),
        bad_epochs_found=Share.of(is_found[is_bad].tolist()),
        good_epochs_kept=Share.of(is_kept[~is_bad].tolist()),
        epochs_kept=Share.of(is_kept.tolist()),
        missed_channels={name: kind for name, kind in faults.items() if name not in rejected},
        wrong_channels=tuple(name for name in scalp if (name in faults) != (name in rejected)),
        wrong_epochs=tuple(np.flatnonzero(np.where(is_bad, ~is_found, ~is_kept)).tolist()),
        erp_amplitude_error=_amplitude_error(simulation, outcome, scalp, sums),
    )


class _Band:
    """Power from 2 to 40 Hz in a short epoch, with every sample weighing alike.

    A taper would hide errors at the epoch's ends. Without one, the slow waves that a high-pass
    rightly removes would leak into the band and count as error. So the Slepian sequences that
    span all below 1 Hz are projected out, and the band is cut from a cosine transform, which sees
    no jump at the ends.
    """

    def __init__(self, length: int, sfreq: float) -> None:
        cycles = _HIGHPASS_HZ * length / sfreq
        self.slow = dpss(length, cycles, math.ceil(2 * cycles) + 2, norm=2)
        hz = np.arange(length) * sfreq / (2 * length)
        self.within = (hz >= BAND_HZ[0]) & (hz <= BAND_HZ[1])

    def power(self, epoch: FloatArray) -> float:
        epoch = epoch - epoch.mean(axis=-1, keepdims=True)
        weights = fft.dct(epoch - epoch @ self.slow.T @ self.slow, norm="ortho")
        return float(np.sum(weights[:, self.within] ** 2) / epoch.size)


def _truth_at(simulation: Simulation, names: list[str], sfreq: float) -> Single:
    """Resampled as a whole, for a method that changed the rate."""
    rows = [simulation.layout.scalp_rows[name] for name in names]
    ratio = Fraction(sfreq / simulation.timeline.sfreq).limit_denominator(10_000)
    if ratio == 1:
        return simulation.clean[rows]
    up, down = ratio.as_integer_ratio()
    window = ("kaiser", 8.0)
    return np.array(
        [resample_poly(simulation.clean[r], up, down, window=window, padtype="line") for r in rows]
    )


def _amplitude_error(
    simulation: Simulation, outcome: Outcome, names: list[str], sums: FloatArray
) -> float | None:
    """Of the mean over the largest wave's half-height width at its best channel, less the
    baseline. It is set against the truth's mean over the same trials, which shares their noise."""
    if simulation.response is None or not len(outcome.kept):
        return None
    response = simulation.response[[simulation.layout.scalp_rows[name] for name in names]]
    size = np.abs(response - response.mean(axis=0))
    channel, top = np.unravel_index(size.argmax(), size.shape)
    runs = true_runs(size[channel] >= size.max() / 2)
    first_s, last_s = np.divide(next(r for r in runs if top < r[1]), simulation.timeline.sfreq)
    times = outcome.tmin_s + np.arange(sums.shape[-1]) / outcome.sfreq
    if times[0] >= 0 or times[-1] < last_s:
        return None
    waves = sums[:, channel] - sums[:, channel, times < 0].mean(axis=1, keepdims=True)
    true, found = waves[:, (times >= first_s) & (times < last_s)].mean(axis=1)
    return float(found / true - 1)

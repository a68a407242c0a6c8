"""The clean signal: dipoles in the cortex, and the faint noise of sound electrodes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from eegret.arrays import MICROVOLTS, FloatArray, Single, blocks
from eegret.simulation.chance import (
    Spectrum,
    envelope,
    log_uniform,
    noise,
    peak,
    power_law,
    stream,
)
from eegret.simulation.head import Head, unit

_N_DIPOLES = 1500
# The background's RMS from independent dipoles, and from broad areas of them that act together.
# With the areas, neighbouring channels are as alike as in real recordings.
_LOCAL_UV, _BROAD_UV = 5.5, 10.0
_N_AREAS, _AREA_WIDTH = 200, 0.5
_ELECTRODE_UV = 1.2
_AMPLIFIER_UV = 0.3
# Each wave's place, latency in s, width in s and largest size in µV: P1, N1 and P3.
_WAVES = [
    ((0.0, -1.0, 0.1), 0.10, 0.018, 3.0),
    ((0.0, -0.9, -0.1), 0.17, 0.025, -4.0),
    ((0.0, -0.55, 0.85), 0.38, 0.080, 8.0),
]
ERP_S = 0.8


@dataclass(frozen=True)
class Cortex:
    head: Head
    directions: FloatArray
    """Of the dipoles, from the head's centre."""
    fields: FloatArray
    """Each dipole's map, shape (electrodes, dipoles)."""

    @classmethod
    def of(cls, head: Head, rng: Generator) -> Self:
        """Dipoles lie 14 to 38 mm under the scalp, and point outwards give or take the folds."""
        height, turn = rng.uniform(-0.35, 1, _N_DIPOLES), rng.uniform(0, 2 * np.pi, _N_DIPOLES)
        ring = np.sqrt(1 - height**2)
        directions = np.column_stack([ring * np.cos(turn), ring * np.sin(turn), height])
        lead = head.lead_field(directions * rng.uniform(0.6, 0.85, (_N_DIPOLES, 1)))
        moments = unit(directions + 0.6 * rng.normal(size=directions.shape))
        return cls(head, directions, np.einsum("edk,dk->ed", lead, moments))

    def patch(self, centre: ArrayLike, width: float) -> FloatArray:
        """The map of the dipoles within about `width` radians, acting as one.

        Its largest value on the scalp, in the average reference, is 1.
        """
        field = self.fields @ np.exp((self.directions @ unit(centre) - 1) / width**2)
        field -= field[self.head.scalp].mean()
        return np.asarray(field / np.abs(field[self.head.scalp]).max())


def ongoing_activity(cortex: Cortex, n_samples: int, sfreq: float, seed: int) -> Single:
    """Volts, shape (channels, samples)."""
    head = cortex.head
    signal = np.zeros((len(head.layout), n_samples), dtype=np.float32)
    for maps, waves in _sources(cortex, n_samples, sfreq, seed):
        mixing = (head.wiring @ maps / MICROVOLTS).astype(np.float32)
        for block in blocks(0, n_samples, width=len(signal)):
            signal[:, block] += mixing @ waves[:, block]
        del waves  # The next lot is as large as the signal.
    return signal


def evoked_response(cortex: Cortex, sfreq: float) -> FloatArray:
    """Volts from the stimulus on, shape (channels, samples)."""
    times = np.arange(round(ERP_S * sfreq)) / sfreq
    response = sum(
        np.outer(cortex.patch(place, 0.4), size_uv * np.exp(-0.5 * ((times - at) / width) ** 2))
        for place, at, width, size_uv in _WAVES
    )
    return np.asarray(cortex.head.wiring @ response / MICROVOLTS)


def _sources(
    cortex: Cortex, n_samples: int, sfreq: float, seed: int
) -> Iterator[tuple[FloatArray, Single]]:
    """Maps in µV, shape (electrodes, sources), with their time courses."""
    head, rng = cortex.head, stream(seed, "background")
    # Gaussian dipoles of one spectrum sum to a signal that their covariance defines
    # fully, so one noise for each electrode stands for all of them.
    covariance = np.zeros((len(head), len(head)))
    together = np.exp((cortex.directions @ cortex.directions[:_N_AREAS].T - 1) / _AREA_WIDTH**2)
    for fields, size_uv in [(cortex.fields, _LOCAL_UV), (cortex.fields @ together, _BROAD_UV)]:
        fields = fields - fields[head.scalp].mean(axis=0)
        fields *= size_uv / np.median(np.linalg.norm(fields[head.scalp], axis=1))
        covariance += fields @ fields.T
    powers, axes = np.linalg.eigh(covariance)
    root = axes * np.sqrt(powers.clip(0)) @ axes.T
    yield root, noise(rng, len(head), n_samples, sfreq, power_law(rng.uniform(1.3, 1.7)))

    rng = stream(seed, "rhythms")
    patches = list(_patches(cortex, rng))
    waves = np.empty((len(patches), n_samples), dtype=np.float32)
    for wave, (_, spectrum) in zip(waves, patches, strict=True):
        wave[:] = noise(rng, 1, n_samples, sfreq, spectrum)[0]
        wave *= envelope(rng, n_samples, sfreq, below_hz=0.3, depth=0.4)
    yield np.column_stack([field for field, _ in patches]), waves

    rng = stream(seed, "electrodes")
    contact, white = power_law(1.0), (_AMPLIFIER_UV / _ELECTRODE_UV) ** 2 / 38
    sizes = np.diag(_ELECTRODE_UV * rng.lognormal(0, 0.25, len(head)))
    # 1/f has a power of 2.9 from 2 to 40 Hz.
    yield sizes, noise(rng, len(head), n_samples, sfreq, lambda hz: contact(hz) / 2.9 + white)


def _patches(cortex: Cortex, rng: Generator) -> Iterator[tuple[FloatArray, Spectrum]]:
    """Stretches of cortex that act as one, which is what ICA finds as the brain's components."""
    alpha_hz, alpha_uv = rng.uniform(9, 11.5), log_uniform(rng, 8, 18)
    rhythms = [
        *[((x, -0.9, 0.2), alpha_hz, 0.7, alpha_uv) for x in (-0.45, 0.45)],
        *[((x, -0.65, 0.7), alpha_hz, 0.7, 0.7 * alpha_uv) for x in (-0.4, 0, 0.4)],
        *[((x, 0, 0.75), alpha_hz + 0.7, 0.8, 5.0) for x in (-0.65, 0.65)],
        *[((x, 0.2, 0.8), 20.0, 3.0, 3.0) for x in (-0.55, 0.55)],
        ((0, 0.6, 0.8), 6.0, 0.8, 6.0),
    ]
    for place, centre_hz, width_hz, size_uv in rhythms:
        field = cortex.patch(place + 0.1 * rng.normal(size=3), rng.uniform(0.2, 0.4))
        bump, slope = peak(centre_hz + 0.3 * rng.normal(), width_hz), power_law(1.5)
        yield size_uv * rng.lognormal(0, 0.2) * field, _mixed(bump, slope, width_hz)
    for place in rng.choice(cortex.directions, 16):
        field = cortex.patch(place, log_uniform(rng, 0.15, 0.8))
        yield log_uniform(rng, 3, 9) * field, power_law(rng.uniform(1.2, 2.0))


def _mixed(bump: Spectrum, slope: Spectrum, width_hz: float) -> Spectrum:
    """A rhythm, with about a fifth of its power in the 1/f of the same patch."""
    return lambda hz: bump(hz) / width_hz + 0.6 * slope(hz)

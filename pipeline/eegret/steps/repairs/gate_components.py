from collections.abc import Iterator

import numpy as np

from eegret.arrays import IntArray, Single, blocks
from eegret.chain import Operation, components
from eegret.numerics.gating import (
    FRAME_S,
    N_BANDS,
    N_SLOW,
    artefact_gains,
    band_maps,
    band_reach,
    brain_powers,
    filter_bands,
    lag_maps,
    slow_changes,
    split_bands,
)
from eegret.steps.components.band_powers import band_powers
from eegret.steps.step import Context, Repair


class GateComponents(Repair):
    """Takes out a rejected component only when, and in the bands where, it is mostly artefact.

    The brain activity in it stays. One that only a reviewer rejects is taken out whole.
    """

    name = "gate_components"
    title = "Take the artefacts out of bad components"
    repairs = ("component",)
    needs_decomposition = True
    is_local = True

    def describe(self) -> str:
        return (
            "Rejected components were subtracted in six octave bands, each with a regressed map "
            "(below 4 Hz also a regressed lag), and weighted over time by how far its power "
            "exceeded that of the brain activity in it."
        )

    def operation(self, context: Context) -> Operation:
        base, name, decomposition = (
            context.base,
            context.latest_decomposition(),
            context.decomposition,
        )
        gated = np.flatnonzero(context.cleaned.rejected.components[name])
        hop = max(1, round(FRAME_S * base.sfreq))
        gains = np.zeros((N_BANDS, len(gated), -(-base.timeline.n_samples // hop)), dtype=np.uint8)
        mixing = np.zeros((N_BANDS + 1, len(base.layout), len(gated)))
        if not gated.size:
            return components.GateComponents.of(name, gated, mixing, gains, hop)

        powers = band_powers(context)
        brain = brain_powers(powers.quiet[:, gated], powers.brain_spectrum)
        is_good = np.zeros(base.timeline.n_samples, dtype=bool)
        for start, stop in context.cleaned.good_pieces():
            is_good[start:stop] = True
        # Sums of products with each band of what is taken, and then with the slow bands' changes.
        shared = np.zeros((N_BANDS + N_SLOW, len(base.layout), len(gated)))
        own = np.zeros((N_BANDS + N_SLOW, len(gated), len(gated)))
        crossed = np.zeros((N_SLOW, len(gated), len(gated)))
        for frames, first, signal, sources in _blocks(context, gated, hop):
            bands = split_bands(sources, base.sfreq)
            found = artefact_gains(bands, brain, base.sfreq, hop)
            gains[..., frames] = np.rint(
                255 * found[..., frames.start - first : frames.stop - first]
            )
            inside = np.arange(signal.shape[1]) + first * hop
            counts = is_good[inside] & (inside >= frames.start * hop) & (inside < frames.stop * hop)
            taken = bands * np.repeat(found.astype(np.float32), hop, axis=-1)[..., : len(inside)]
            changes = slow_changes(taken, base.sfreq) * counts
            taken *= counts
            # The filters are symmetric, so filtering the few sources again stands for all channels.
            again = filter_bands(taken, base.sfreq)
            shared[:N_BANDS] += signal @ again.mT
            shared[N_BANDS:] += signal @ slow_changes(again, base.sfreq).mT
            own += np.concatenate([taken @ taken.mT, changes @ changes.mT])
            crossed += taken[:N_SLOW] @ changes.mT

        whole = decomposition.mixing[:, gated]
        rows = np.flatnonzero(whole.any(axis=1))
        sizes = np.sum(decomposition.maps[decomposition.fitted] ** 2, axis=0)
        background = (powers.quiet @ sizes)[:, None] / sizes[gated]
        maps = band_maps(whole[rows], shared[:N_BANDS, rows], own[:N_BANDS], background, base.sfreq)
        # Under a gentle high-pass the slowest band holds the ERP, which a regression would take.
        first = int((base.highpass_hz or 0) < 1)
        maps[0] = maps[first]
        left = shared[N_BANDS:, rows] - maps[:N_SLOW] @ crossed
        lags = lag_maps(left, own[N_BANDS:], background, base.sfreq, bands=slice(first, N_SLOW))
        mixing[:, rows] = [*maps, lags]
        return components.GateComponents.of(name, gated, mixing, gains, hop)


def _blocks(
    context: Context, gated: IntArray, hop: int
) -> Iterator[tuple[slice, int, Single, Single]]:
    """Each block's frames, and from a first frame a little before it the base and the sources."""
    base, link = context.base, context.cleaned.link
    replay = context.cleaned.locally_repaired()
    matrix = link.estimator(context.latest_decomposition())[gated] @ link.composed
    margin = 2 * -(-band_reach(base.sfreq) // hop)
    for start, stop in base.timeline.pieces():
        first, last = -(-start // hop), -(-stop // hop)
        for frames in blocks(first, last, width=hop * len(base.layout)):
            low, high = max(first, frames.start - margin), min(last, frames.stop + margin)
            signal = replay.window_as(np.float32, low * hop, min(high * hop, stop))
            yield frames, low, signal, matrix.astype(np.float32) @ signal

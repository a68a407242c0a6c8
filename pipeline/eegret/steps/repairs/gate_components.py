from collections.abc import Iterator

import numpy as np

from eegret.arrays import FloatArray, IntArray, blocks
from eegret.chain import Operation, components
from eegret.numerics.gating import (
    FRAME_S,
    N_BANDS,
    artefact_gains,
    band_maps,
    band_reach,
    brain_powers,
    filter_bands,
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
            "Rejected components were subtracted in six octave bands, each with a regressed map, "
            "and weighted over time by how far its power exceeded that of the brain activity in it."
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
        mixing = np.tile(decomposition.mixing[:, gated], (N_BANDS, 1, 1))
        if not gated.size:
            return components.GateComponents.of(name, gated, mixing, gains, hop)

        powers = band_powers(context)
        brain = brain_powers(powers.quiet[:, gated], powers.brain_spectrum)
        is_good = np.zeros(base.timeline.n_samples, dtype=bool)
        for start, stop in context.cleaned.good_pieces():
            is_good[start:stop] = True
        shared, own = np.zeros_like(mixing), np.zeros((N_BANDS, len(gated), len(gated)))
        for frames, first, signal, sources in _blocks(context, gated, hop):
            bands = split_bands(sources, base.sfreq)
            found = artefact_gains(bands, brain, base.sfreq, hop)
            gains[..., frames] = np.rint(
                255 * found[..., frames.start - first : frames.stop - first]
            )
            inside = np.arange(signal.shape[1]) + first * hop
            counts = is_good[inside] & (inside >= frames.start * hop) & (inside < frames.stop * hop)
            taken = bands * np.repeat(found, hop, axis=-1)[..., : signal.shape[1]] * counts
            # The filters are symmetric, so filtering the few sources again stands for all channels.
            shared += signal @ filter_bands(taken, base.sfreq).mT
            own += taken @ taken.mT

        rows, maps = np.flatnonzero(mixing[0].any(axis=1)), decomposition.maps[decomposition.fitted]
        sizes = np.sum(maps**2, axis=0)
        background = (powers.quiet @ sizes)[:, None] / sizes[gated]
        mixing[:, rows] = band_maps(mixing[0, rows], shared[:, rows], own, background, base.sfreq)
        if (base.highpass_hz or 0) < 1:
            # Here the slowest band holds the ERP, which a regression would take along.
            mixing[0] = mixing[1]
        return components.GateComponents.of(name, gated, mixing, gains, hop)


def _blocks(
    context: Context, gated: IntArray, hop: int
) -> Iterator[tuple[slice, int, FloatArray, FloatArray]]:
    """Each block's frames, and from a first frame a little before it the base and the sources."""
    base, link = context.base, context.cleaned.link
    replay = context.cleaned.locally_repaired()
    matrix = link.estimator(context.latest_decomposition())[gated] @ link.composed
    margin = 2 * -(-band_reach(base.sfreq) // hop)
    for start, stop in base.timeline.pieces():
        first, last = -(-start // hop), -(-stop // hop)
        for frames in blocks(first, last, width=hop * len(base.layout)):
            low, high = max(first, frames.start - margin), min(last, frames.stop + margin)
            signal = replay.window(low * hop, min(high * hop, stop))
            yield frames, low, signal, matrix @ signal

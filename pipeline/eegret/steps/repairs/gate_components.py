import numpy as np

from eegret.arrays import blocks
from eegret.chain import Operation, components
from eegret.numerics.gating import (
    FRAME_S,
    N_BANDS,
    artefact_gains,
    band_reach,
    brain_powers,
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
            "Rejected components were subtracted in six octave bands, each weighted over time by "
            "how far its power exceeded that of the brain activity in the component."
        )

    def operation(self, context: Context) -> Operation:
        base, name = context.base, context.latest_decomposition()
        gated = np.flatnonzero(context.cleaned.rejected.components[name])
        hop = max(1, round(FRAME_S * base.sfreq))
        gains = np.zeros((N_BANDS, len(gated), -(-base.timeline.n_samples // hop)), dtype=np.uint8)
        if gated.size:
            powers = band_powers(context)
            brain = brain_powers(powers.quiet[:, gated], powers.brain_spectrum)
            replay, matrix = context.cleaned.sources(name)
            margin = 2 * -(-band_reach(base.sfreq) // hop)
            for start, stop in base.timeline.pieces():
                first, last = -(-start // hop), -(-stop // hop)
                for part in blocks(first, last, width=hop * len(base.layout)):
                    low, high = max(first, part.start - margin), min(last, part.stop + margin)
                    sources = matrix[gated] @ replay.window(low * hop, min(high * hop, stop))
                    found = artefact_gains(split_bands(sources, base.sfreq), brain, base.sfreq, hop)
                    gains[..., part] = np.rint(255 * found[..., part.start - low : part.stop - low])
        return components.GateComponents.of(name, gated, gains, hop)

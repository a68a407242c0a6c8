"""How much of the signal the repairs have left."""

from typing import TYPE_CHECKING

import numpy as np

from eegret.chain.joins import TaperJoins
from eegret.measures.band import Band, within

if TYPE_CHECKING:
    from eegret.cleaning import Cleaned

_ALPHA_HZ = (8.0, 13.0)


def power_kept(cleaned: "Cleaned") -> tuple[float | None, float | None]:
    """The shares of all variance at 1 to 40 Hz, and of posterior alpha.

    Both sides have the same channels, epochs, reference and tapers, so that only what the
    repairs took counts, and nothing of a rejected channel's noise.
    """
    base, chain, rows = cleaned.run.base, cleaned.run.chain, cleaned.link.kept
    posterior = base.layout.directions[rows, 1] < -0.5
    powers = np.zeros((2, 2))
    tapers = [operation for operation in chain if isinstance(operation, TaperJoins)]
    for power, replay in zip(powers, map(cleaned.replay, (chain, tapers)), strict=True):
        band = Band(base, replay.window)
        for group in base.epoch_groups(cleaned.kept_epochs):
            freqs, coefficients = band.coefficients(replay.cut(group), group, rows)
            alpha = coefficients[:, posterior][..., within(freqs, _ALPHA_HZ)]
            power += [np.sum(coefficients**2), np.sum(alpha**2)]
    variance, alpha_share = (float(left / had) if had > 0 else None for left, had in powers.T)
    return variance, alpha_share

"""The values by which SCADS judges a channel in an epoch (Junghöfer et al. 2000)."""

import numpy as np

from eegret.arrays import FloatArray


def editing_matrices(epochs: FloatArray) -> dict[str, FloatArray]:
    """The largest absolute value, the SD and the largest absolute step, along the last axis."""
    return {
        "peak": np.abs(epochs).max(axis=-1),
        "sd": epochs.std(axis=-1, ddof=1),
        "step": np.abs(np.diff(epochs)).max(axis=-1),
    }

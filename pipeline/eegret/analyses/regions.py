"""APP's five regions of the scalp, on any cap."""

import re

import numpy as np

from eegret.analyses.caps import Cap
from eegret.numerics.sphere import unit_directions
from eegret.reading.caps import cap_positions

POSTERIOR = "parieto_occipital"
_SITES = {
    "frontal": r"(Fp|AF|F)(z|\d+)",
    "central": r"(FC|C|CP)[z1-4]",
    "left_temporo_parietal": "FT7|FC5|T7|C5|TP7|CP5|P9|P7|P5",
    "right_temporo_parietal": "FT8|FC6|T8|C6|TP8|CP6|P10|P8|P6",
    POSTERIOR: r"P[z1-4]|(PO|O)(z|\d+)|Iz",
}
_APP_CAP = "biosemi64"
_NEAR_DEG = 15
"""Beyond it an electrode lies on the face or the neck, outside that cap."""


def app_regions(cap: Cap) -> dict[str, list[int]]:
    """Each region's rows. Without 10-20 names, an electrode counts as the nearest of APP's 64."""
    names = list(cap.names)
    if not cap.is_standard:
        sites = cap_positions(_APP_CAP)
        cosines = cap.vectors @ unit_directions(np.array(list(sites.values()))).T
        is_near = cosines.max(axis=1) > np.cos(np.radians(_NEAR_DEG))
        names = np.where(is_near, np.array(list(sites))[cosines.argmax(axis=1)], "").tolist()
    return {
        region: [row for row, name in enumerate(names) if re.fullmatch(pattern, name, re.I)]
        for region, pattern in _SITES.items()
    }

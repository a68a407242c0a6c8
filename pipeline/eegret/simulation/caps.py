"""The channels of a simulated recording."""

from collections.abc import Sequence

import mne
import numpy as np

from eegret.channels import Layout
from eegret.errors import ReadError, SimulationError
from eegret.reading.caps import cap_named, cap_positions, cap_titles
from eegret.reading.opened import StoredChannel
from eegret.reading.positions import place_channels
from eegret.sites import SiteProfile

EOG = (StoredChannel("VEOG", "eog"), StoredChannel("HEOG", "eog"))
_FEWEST, _MOST = 19, 256
_CLINICAL = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2"
_DENSE = "spherical_1005"


def cap_layout(cap: str | int, *, others: Sequence[StoredChannel] = ()) -> Layout:
    """One of MNE's caps by its name, or a cap with this many electrodes, and then `others`."""
    if str(cap).strip().isdecimal():
        name, electrodes = _by_count(int(cap))
    else:
        try:
            name = cap_named(str(cap))
        except ReadError as error:
            raise SimulationError(str(error)) from None
        electrodes = mne.channels.make_standard_montage(name).ch_names
    # Some caps list one place under two names, such as T7 and T3.
    by_place = {cap_positions(name)[label]: label for label in reversed(electrodes)}
    stored = [
        StoredChannel(label, position=cap_positions(name)[label])
        for label in electrodes
        if label in by_place.values()
    ]
    return Layout(tuple(place_channels((*stored, *others), SiteProfile())[0]))


def _by_count(count: int) -> tuple[str, list[str]]:
    """BioSemi's cap of that size, or else the 10-20 sites and others in the widest gaps."""
    if not _FEWEST <= count <= _MOST:
        raise SimulationError(f"A cap needs {_FEWEST} to {_MOST} electrodes, not {count}.")
    if (name := f"biosemi{count}") in cap_titles():
        return name, list(cap_positions(name))
    sites = cap_positions(_DENSE)
    names = [n for n in sites if n not in ("NAS", "LPA", "RPA") and not n.startswith("N")]
    places = np.array([sites[name] for name in names])
    apart = np.linalg.norm(places[:, None] - places, axis=-1)
    chosen = [names.index(name) for name in _CLINICAL.split()]
    while len(chosen) < count:
        chosen.append(int(apart[chosen].min(axis=0).round(6).argmax()))
    return _DENSE, [names[index] for index in chosen]

"""EEGLAB's `.set` and `.fdt`. eeglabio can write no ICA, and needs the whole signal in memory."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.io import savemat

from eegret.arrays import MICROVOLTS
from eegret.chain.references import AverageReference, final_reference
from eegret.channels import Channel
from eegret.cleaning import Cleaned
from eegret.exports.ica import Ica
from eegret.exports.samples import PAUSE, Form, marks, si_units, write_multiplexed

_EMPTY = np.empty((0, 0))
# EEGLAB's functions expect these fields even where they hold nothing.
_NO_TEXT = ("filepath", "subject", "group", "condition", "splinefile", "icasplinefile", "history")
_NO_VALUE = (
    *("session", "times", "icaact", "icawinv", "icasphere", "icaweights", "icachansind"),
    *("urchanlocs", "urevent", "epoch", "reject", "stats", "specdata", "specicaact", "dipfit"),
    "etc",
)
_PLACE = ("X", "Y", "Z", "sph_theta", "sph_phi", "sph_radius", "theta", "radius")


def eeglab_units(cleaned: Cleaned) -> list[tuple[str | None, float]]:
    """Each channel's unit in the file, and the factor that leads to it.

    The format names no units, and readers take all but triggers for µV.
    """
    channels = cleaned.run.base.layout.channels
    return [
        (unit and f"µ{unit}", 1.0 if channel.type == "stim" else MICROVOLTS)
        for channel, unit in zip(channels, si_units(cleaned), strict=True)
    ]


def write_eeglab(cleaned: Cleaned, path: Path, form: Form, *, ica: Ica | None = None) -> None:
    """Write `path` and its `.fdt`. All numbers are doubles, or MATLAB would round its results."""
    base, data = cleaned.run.base, path.with_suffix(".fdt")
    grid, layout, units = base.epochs, base.layout, eeglab_units(cleaned)
    write_multiplexed(cleaned, form, [gain for _, gain in units], data)

    is_cut = form == "epochs"
    first, length = (grid.offset, grid.length) if is_cut else (0, base.timeline.n_samples)
    is_average = isinstance(final_reference(cleaned.run.chain), AverageReference)
    dataset: dict[str, Any] = dict.fromkeys(_NO_TEXT, "") | dict.fromkeys(_NO_VALUE, _EMPTY)
    dataset |= {
        "setname": path.stem,
        "filename": path.name,
        "comments": f"Eegret {cleaned.run.version}. The scalp is in {units[layout.scalp[0]][0]}.",
        "data": data.name,
        "datfile": data.name,
        "nbchan": float(len(layout)),
        "trials": float(len(cleaned.kept_epochs) if is_cut else 1),
        "pnts": float(length),
        "srate": float(base.sfreq),
        "xmin": first / base.sfreq,
        "xmax": (first + length - 1) / base.sfreq,
        "ref": "average" if is_average else "common",
        "chanlocs": _structs(("labels", "type", *_PLACE), [*map(_location, layout.channels)]),
        "chaninfo": {"nosedir": "+X"},
        "saved": "yes",
    }
    if is_cut:
        dataset |= _epochs(cleaned)
    else:
        dataset["event"] = _structs(("type", "latency", "duration"), _events(cleaned))
    if ica:
        dataset |= _components(ica)
    savemat(path, {"EEG": dataset}, appendmat=False)


def _location(channel: Channel) -> tuple[Any, ...]:
    """In mm and degrees, with X to the nose and Y to the left ear."""
    if channel.type != "eeg" or not channel.position:
        return channel.name, channel.type.upper(), *[_EMPTY] * len(_PLACE)
    right, x, z = (1000 * metres for metres in channel.position)
    y = -right
    azimuth, elevation = map(math.degrees, (math.atan2(y, x), math.atan2(z, math.hypot(x, y))))
    spherical = azimuth, elevation, math.hypot(x, y, z)
    return channel.name, "EEG", x, y, z, *spherical, -azimuth, 0.5 - elevation / 180


def _events(cleaned: Cleaned) -> list[tuple[str, float, float]]:
    """Latencies count from 1, and a boundary lies half way between two samples."""
    events = []
    for start, length, name, kind in marks(cleaned):
        events.append((name, start + (0.5 if kind == "break" else 1.0), float(length)))
        if name == PAUSE:  # So that EEGLAB neither filters nor cuts an epoch across it.
            events += [("boundary", edge + 0.5, 0.0) for edge in (start, start + length)]
    return sorted(events, key=lambda event: event[1])


def _epochs(cleaned: Cleaned) -> dict[str, Any]:
    """An event at each time zero, or at the nearest sample if that lies outside the epoch."""
    grid = cleaned.run.base.epochs
    zero = min(max(-grid.offset, 0), grid.length - 1)
    names = list(enumerate((grid.conditions[epoch] for epoch in cleaned.kept_epochs), start=1))
    events = [(name, (n - 1) * grid.length + zero + 1.0, 0.0, float(n)) for n, name in names]
    epochs = [(float(n), name, 1000 * grid.times[zero], 0.0) for n, name in names]
    return {
        "times": 1000 * grid.times,
        "event": _structs(("type", "latency", "duration", "epoch"), events),
        "epoch": _structs(("event", "eventtype", "eventlatency", "eventduration"), epochs),
    }


def _components(ica: Ica) -> dict[str, Any]:
    """Of the channels that were decomposed, since EEGLAB rebuilds each from the components."""
    rows = ica.decomposed
    return {
        "icachansind": ica.rows[rows] + 1.0,
        "icaweights": ica.unmixing[:, rows] / MICROVOLTS,
        "icasphere": np.eye(rows.sum()),
        "icawinv": ica.mixing[rows] * MICROVOLTS,
        "reject": {"gcompreject": ica.rejected.astype(float)},
    }


def _structs(fields: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> NDArray[Any]:
    structs = np.empty(len(rows), dtype=[(name, object) for name in fields])
    for place, row in enumerate(rows):
        structs[place] = row
    return structs if rows else _EMPTY

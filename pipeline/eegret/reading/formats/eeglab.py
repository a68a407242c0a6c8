"""EEGLAB: a `.set` file, continuous or epoched, with its samples inside or in an `.fdt` file.

MNE's reader follows the header's path to the `.fdt` wherever it leads, and takes an epoch's first
event for its time zero. So the dataset is read with the library that MNE uses, pymatreader.
"""

import math
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from pymatreader import read_mat
from scipy.io import whosmat

from eegret.arrays import FloatArray
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.limits import Limits
from eegret.reading.events import sort_marks
from eegret.reading.formats.binary import multiplexed, refuse_text
from eegret.reading.formats.editing import as_epochs, scaled
from eegret.reading.formats.folder import find_companion
from eegret.reading.opened import Opened, StoredChannel, truncated

_FIELDS = ["EEG", "nbchan", "pnts", "trials", "srate", "xmin", "chanlocs", "chaninfo", "event"]
_TYPES = ("eog", "ecg", "emg", "gsr", "resp", "misc", "stim")
_NUMERIC_BOUNDARY = "-99"
# Where the nose points, as the turn that takes EEGLAB's X and Y to right and forward.
_TURNS = {"+X": 1j, "+Y": 1, "-X": -1j, "-Y": -1}

_Struct = dict[str, Any]


def read(path: Path, limits: Limits) -> Opened:
    _check(path, limits)
    dataset = _load(path, _FIELDS)
    if not {"nbchan", "pnts", "srate"} <= dataset.keys():
        raise ReadError(
            f"{path.name} is a MATLAB file with no EEGLAB dataset in it. Save the recording "
            "from EEGLAB as a .set file."
        )
    n_channels, length, sfreq = (
        int(dataset["nbchan"]),
        int(dataset["pnts"]),
        float(dataset["srate"]),
    )
    n_epochs = int(dataset.get("trials", 1))
    n_stated = length * n_epochs
    limits.require_shape(path.name, n_channels, n_stated / sfreq)
    limits.require_size(path.name, 4 * n_channels * n_stated)
    data = dataset["data"] if "data" in dataset else _load(path, ["data"])["data"]
    samples, n_found, findings = _samples(path, data, n_channels, n_stated, sfreq)

    notes = [
        (
            _number(event.get("latency")) - 1,
            _number(event.get("duration")),
            _name(event.get("type")),
        )
        for event in _rows(dataset.get("event"), "latency")
    ]
    channels = _channels(dataset, n_channels)
    opened = Opened(
        format="EEGLAB",
        sfreq=sfreq,
        n_samples=n_found,
        channels=channels,
        samples=samples,
        marks=sort_marks(notes, n_found),
        triggers=tuple(row for row, channel in enumerate(channels) if channel.type == "stim"),
        findings=tuple(findings),
    )
    opened = scaled(opened, [channel.unit_v for channel in channels])
    if n_epochs == 1:
        return opened
    return as_epochs(opened, length=length, offset=round(_number(dataset["xmin"]) * sfreq))


def data_file_name(path: Path, limits: Limits) -> str | None:
    """None if the samples are in the `.set` file itself."""
    with warnings.catch_warnings(action="ignore"):  # About fields that are not read here.
        _check(path, limits)
        data = _load(path, ["EEG", "data"]).get("data")
    return data if isinstance(data, str) else None


def _check(path: Path, limits: Limits) -> None:
    if h5py.is_hdf5(path):
        _check_hdf5(path, limits)
    else:
        limits.require_size(path.name, sum(4 * math.prod(shape) for _, shape, _ in whosmat(path)))


def _load(path: Path, fields: list[str]) -> _Struct:
    """Older versions save one struct, `EEG`, and newer ones each of its fields."""
    content: _Struct = read_mat(path, variable_names=fields)
    while isinstance(content.get("EEG"), dict):
        content = content["EEG"]
    return content


def _check_hdf5(path: Path, limits: Limits) -> None:
    """HDF5 can refer to other files, and can state arrays far larger than itself."""
    with h5py.File(path, "r") as file:
        links: dict[str, object] = {}
        file.visititems_links(links.__setitem__)
        items = (file[name] for name, link in links.items() if isinstance(link, h5py.HardLink))
        arrays = [item for item in items if isinstance(item, h5py.Dataset)]
        if any(isinstance(link, h5py.ExternalLink) for link in links.values()) or any(
            array.external or array.is_virtual for array in arrays
        ):
            raise ReadError(f"{path.name} refers to other files. Save it again from EEGLAB.")
        limits.require_size(path.name, sum(array.nbytes for array in arrays))


def _samples(
    path: Path, data: object, n_channels: int, n_stated: int, sfreq: float
) -> tuple[Callable[[int, int], FloatArray], int, list[Finding]]:
    if not isinstance(data, str):
        array = np.asarray(data)
        if n_channels > 1 and array.shape[0] != n_channels:
            raise ValueError("the samples are not those of the channels")
        array = array.reshape(n_channels, n_stated, order="F")
        return lambda start, stop: array[:, start:stop].astype(np.float64), n_stated, []
    if data.lower().endswith(".dat"):
        raise ReadError(f"{path.name} has an old .dat file. Save it again from EEGLAB.")
    file, findings = find_companion(path, data)
    refuse_text(file)
    n_found = file.stat().st_size // (4 * n_channels)
    if not 0 < n_found <= n_stated:
        raise ReadError(
            f"{file.name} holds {n_found / sfreq:g} s, but {path.name} states "
            f"{n_stated / sfreq:g} s. Check that the two belong together."
        )
    if n_found < n_stated:
        findings.append(truncated(n_found / sfreq, n_stated / sfreq))
    return multiplexed(file, "<f4", n_channels, sfreq), n_found, findings


def _channels(dataset: _Struct, n_channels: int) -> tuple[StoredChannel, ...]:
    rows = _rows(dataset.get("chanlocs"), "labels") or [{}] * n_channels
    if len(rows) != n_channels:
        raise ValueError("the labels are not those of the channels")
    about = dataset.get("chaninfo")
    turn = _TURNS.get(_name(about.get("nosedir")).upper(), 1j) if isinstance(about, dict) else 1j

    def channel(number: int, row: _Struct) -> StoredChannel:
        x, y, z = (_number(row.get(axis)) for axis in "XYZ")
        flat = complex(x, y) * turn
        placed = math.isfinite(x + y + z) and (x or y or z)
        kind = next((kind for kind in _TYPES if kind in _name(row.get("type")).lower()), "eeg")
        return StoredChannel(
            label=_name(row.get("labels")) or str(number),
            type=kind,
            position=(flat.real, flat.imag, z) if placed else None,
            unit_v=1.0 if kind == "stim" else 1e-6,
        )

    return tuple(channel(number, row) for number, row in enumerate(rows, 1))


def _rows(struct: object, key: str) -> list[_Struct]:
    """A struct array comes as a list for each field, unless it has one element or none."""
    if isinstance(struct, list):
        return [row for row in struct if isinstance(row, dict)]
    if not isinstance(struct, dict) or key not in struct:
        return []
    if not isinstance(struct[key], list | np.ndarray) or getattr(struct[key], "ndim", 1) == 0:
        return [struct]
    n = len(struct[key])
    columns = {k: v for k, v in struct.items() if isinstance(v, list | np.ndarray) and len(v) == n}
    return [{name: column[row] for name, column in columns.items()} for row in range(n)]


def _number(value: Any) -> float:
    try:
        return float(np.asarray(value).item())
    except (TypeError, ValueError):
        return math.nan


def _name(value: object) -> str:
    if isinstance(value, str):
        return value.strip()
    name = f"{number:.15g}" if math.isfinite(number := _number(value)) else ""
    return "boundary" if name == _NUMERIC_BOUNDARY else name

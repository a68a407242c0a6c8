"""What a process can import before it is given a recording."""

import pkgutil
from collections.abc import Iterator
from importlib import import_module

_ENGINE = (
    "eegret.reading.intake",
    "eegret.engine.running",
    "eegret.recipes.stages",
    "eegret.measures",
)
_PACKAGES = ("eegret.steps", "eegret.reading.formats")
# MNE imports its parts when they are first used, and so do the steps their libraries.
_ON_FIRST_USE = (
    "mne.channels.montage",
    "mne.time_frequency.multitaper",
    "mne.time_frequency.psd",
    "mne.cov",
    "mne.dipole",
    "mne.forward.forward",
    "mne.stats.regression",
    *(f"mne.io.{name}" for name in ("edf", "brainvision", "eeglab", "fiff", "egi", "cnt")),
    *(f"mne.io.{name}" for name in ("ant", "curry", "nihon")),
    "mne.preprocessing.infomax_",
    "sklearn.covariance",
    "sklearn.decomposition",
    "pyprep",
    "eegret.numerics.iclabel_network",
)


def modules_for_cleaning() -> Iterator[str]:
    """The engine, the steps, the readers and their libraries."""
    yield from _ENGINE
    for package in _PACKAGES:
        found = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
        yield from (module.name for module in found)
    yield from _ON_FIRST_USE

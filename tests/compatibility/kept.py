"""The fixtures that released versions made, and what is read from them to compare."""

import tarfile
from pathlib import Path
from tempfile import TemporaryDirectory

import mne
import numpy as np
from packaging.version import Version
from sqlalchemy import func, select

from eegret_server.database.tables import metadata

KEPT = Path(__file__).with_name("kept")
PASSWORD = "simulated data"
OVERRIDES = [{"kind": "channel", "target": "Cz", "verdict": "reject"}]
BATCH = ["run", "sub-01_raw.fif", "--recipe", "own.toml", "--out", "out"]
BATCH += ["--no-cache", "--no-summary", "--debug"]
"""The arguments that made the folder `out`, and that are given in the folder that holds it."""

_N_SAMPLES = 60


def versions():
    """The oldest first."""
    return sorted((one.name.removesuffix(".tar.xz") for one in KEPT.glob("*.tar.xz")), key=Version)


def unpack(version, folder):
    """Into `data`, `backup` and `batch`, with `expected.json`."""
    with tarfile.open(KEPT / f"{version}.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


def row_counts(store):
    with store.read() as session:
        count = select(func.count())
        return {name: session.scalar(count.select_from(t)) for name, t in metadata.tables.items()}


def epochs_facts(content):
    """Of a FIF file's bytes: the size of each channel and epoch, and samples from all over."""
    with TemporaryDirectory() as folder:
        (file := Path(folder, "clean-epo.fif")).write_bytes(content)
        epochs = mne.read_epochs(file, verbose="error")
    data_uv = 1e6 * epochs.get_data()
    places = np.linspace(0, data_uv.size - 1, _N_SAMPLES).astype(int)
    return {
        "channels": epochs.ch_names,
        "epochs": epochs.metadata["epoch"].tolist(),
        "channel_sd_uv": data_uv.std(axis=(0, 2)).tolist(),
        "epoch_sd_uv": data_uv.std(axis=(1, 2)).tolist(),
        "samples_uv": data_uv.ravel()[places].tolist(),
    }


def answer_of(client, path):
    response = client.get(path).raise_for_status()
    return epochs_facts(response.content) if path.endswith(".fif") else response.json()

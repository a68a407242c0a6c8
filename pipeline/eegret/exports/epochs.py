"""`clean-epo.fif`."""

from pathlib import Path

from eegret.cleaning import Cleaned
from eegret.storage import atomically


def write_epochs(cleaned: Cleaned, path: Path) -> None:
    epochs = cleaned.epochs
    with atomically(path) as staged:
        epochs.save(staged, verbose="error")

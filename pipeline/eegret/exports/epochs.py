"""`clean-epo.fif`."""

from pathlib import Path

from eegret.cleaning import Cleaned
from eegret.mne_objects import to_epochs
from eegret.storage import atomically


def write_epochs(cleaned: Cleaned, path: Path) -> None:
    with atomically(path) as staged:
        # MNE makes two more copies while it writes, so the first stays on disk.
        to_epochs(cleaned, scratch=staged.parent).save(staged, verbose="error")

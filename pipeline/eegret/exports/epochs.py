"""`clean-epo.fif`."""

from pathlib import Path

from eegret.cleaning import Cleaned
from eegret.mne_objects import to_epochs
from eegret.storage import atomically


def write_epochs(cleaned: Cleaned, path: Path) -> None:
    with atomically(path) as staged:
        # MNE makes two more copies while it writes, so the first stays on disk.
        epochs = to_epochs(cleaned, scratch=staged.parent)
        epochs.event_id = {fif_condition(name): code for name, code in epochs.event_id.items()}
        epochs.save(staged, verbose="error")
        del epochs  # Windows cannot remove a file that is still mapped.


def fif_condition(name: str) -> str:
    """MNE cannot open epochs whose `event_id` has a semicolon, or a character beyond Latin-1."""
    return name.encode("latin-1", "backslashreplace").decode("latin-1").replace(";", r"\x3b")

"""The continuous signal after a stage, as a file from which a later stage can start."""

from contextlib import suppress
from pathlib import Path

import mne

from eegret.cleaning import Cleaned
from eegret.engine.handing_over import hand_over
from eegret.exports.decisions import About
from eegret.handovers import Handover
from eegret.limits import Limits
from eegret.reading.formats.fif_parts import chain
from eegret.recipes.recipe import Recipe
from eegret.storage import atomically


def stage_file_name(stage: str) -> str:
    return f"after-{stage.replace(' ', '-')}-raw.fif"


def write_stage(cleaned: Cleaned, path: Path, whole: Recipe, about: About) -> None:
    """`whole` is the recipe with its later stages, which the next run then needn't be told."""
    added = {"recipe": whole, "about": about.model_dump(exclude_none=True)}
    raw = cleaned.raw
    raw.info["description"] = hand_over(cleaned).model_copy(update=added).description
    with atomically(path) as staged:
        raw.save(staged, verbose="error")


def read_handover(path: Path) -> Handover | None:
    """None for any other file, and for a damaged one: reading it in full says what is wrong."""
    if path.name.lower().endswith((".fif", ".fif.gz")) and path.is_file():
        with suppress(Exception):  # MNE raises every kind of error on a damaged file.
            return Handover.parse(mne.io.read_info(path, verbose="error")["description"])
    return None


def is_whole(path: Path) -> bool:
    """Whether MNE can read a continuous FIF file to its last sample."""
    with suppress(Exception):
        raw = mne.io.read_raw_fif(path, verbose="error")
        raw.get_data(start=raw.n_times - 1)
        return not any(part.is_cut for part in chain(path, Limits.from_environment()))
    return False

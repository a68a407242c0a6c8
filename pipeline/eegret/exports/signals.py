"""One recording's cleaned signal as FIF, EEGLAB or BrainVision, with its ICA."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from textwrap import fill
from typing import Literal

import mne
import numpy as np

from eegret.cleaning import Cleaned
from eegret.exports.brainvision import brainvision_units, write_brainvision
from eegret.exports.eeglab import eeglab_units, write_eeglab
from eegret.exports.epochs import write_epochs
from eegret.exports.ica import Ica, icas, write_matrices, write_mne_ica
from eegret.exports.names import column_names
from eegret.exports.samples import Form, continuous_blocks, require_epochs, si_units
from eegret.exports.sheets import Cell, Column, Sheet
from eegret.exports.tables import write_sheets
from eegret.mne_objects import make_annotations, make_info
from eegret.signals import scratch_array
from eegret.storage import atomically

SignalFormat = Literal["fif", "eeglab", "brainvision"]

_SUFFIXES = {"fif": ".fif", "eeglab": ".set", "brainvision": ".vhdr"}
_ENDINGS = {"epochs": "-epo", "continuous": "-raw"}
_CHANNELS = (
    Column(name="channel", kind="text", meaning="Its name, in the file's order."),
    Column(name="type", kind="text", meaning="As MNE spells it."),
    Column(name="unit", kind="text", meaning="Of the stored values; missing if it is unknown."),
    Column(name="factor", kind="number", meaning="The stored values over those of a FIF file."),
    Column(name="rejected", kind="integer", meaning="1 if it is rejected throughout, else 0."),
    Column(name="interpolated", kind="integer", meaning="1 if it was then interpolated, else 0."),
)
_EPOCHS = (
    Column(name="epoch", kind="integer", meaning="Its number before rejection, from 0."),
    Column(
        name="place", kind="integer", meaning="In an epoched file, from 1; missing if rejected."
    ),
    Column(name="condition", kind="text", meaning="Its condition."),
    Column(name="onset", kind="number", unit="s", meaning="Its time zero in the source."),
    Column(name="time_s", kind="number", unit="s", meaning="Its time zero in a continuous file."),
)


def file_ending(format: SignalFormat, form: Form) -> str:
    """Of the name of the file that one opens."""
    return _ENDINGS[form] + _SUFFIXES[format]


def write_cleaned(
    cleaned: Cleaned,
    folder: str | Path,
    format: SignalFormat = "fif",
    form: Form = "epochs",
    *,
    stem: str = "clean",
    with_ica: bool = True,
) -> list[Path]:
    """Write the cleaned signal into `folder`, and return the files, the one to open first.

    Parameters
    ----------
    cleaned
        From `eegret.clean`.
    folder
        Files of the same names in it are replaced.
    format
        `fif`, `eeglab` or `brainvision`.
    form
        `epochs`, the kept ones as in `cleaned.epochs`; or `continuous`, as in `cleaned.raw`.
    stem
        Begins each file's name, and stands in some of the files.
    with_ica
        Also write each ICA that a repair uses, and the signal to which it applies, which is as
        large as the cleaned one.
    """
    for name, given, known in (("format", format, _SUFFIXES), ("form", form, _ENDINGS)):
        if given not in known:
            raise ValueError(f"{name} must be one of {', '.join(known)}, got {given!r}.")
    if form == "epochs":
        require_epochs(cleaned)
    folder = Path(folder)
    ending = file_ending(format, form)
    with atomically(folder / f"{stem}{ending}") as main:
        staging = main.parent
        _write_signal(cleaned, main, format, form)
        sheets = [
            _channels(cleaned, format, f"{stem}-channels"),
            _epochs(cleaned, f"{stem}-epochs"),
        ]
        write_sheets(sheets, staging, "csv", stem=stem)
        for ica in icas(cleaned) if with_ica else ():
            own, before = f"{stem}-{ica.name}", staging / f"{stem}-before-{ica.name}{ending}"
            _write_signal(ica.signal, before, format, form, ica)
            write_matrices(ica, staging / f"{own}.mat")
            if ica.is_invertible:
                write_mne_ica(ica, make_info(ica.signal), staging / f"{own}-ica.fif")
            text = "\n\n".join(fill(part, 100) for part in _explained(ica, own, before))
            (staging / f"{own}.txt").write_text(f"{text}\n", encoding="utf-8")
        others = sorted(path.name for path in staging.iterdir() if path != main)
    return [folder / name for name in (main.name, *others)]


def _write_signal(
    cleaned: Cleaned, path: Path, format: SignalFormat, form: Form, ica: Ica | None = None
) -> None:
    if format == "eeglab":
        write_eeglab(cleaned, path, form, ica=ica)
    elif format == "brainvision":
        write_brainvision(cleaned, path, form)
    elif form == "epochs":
        write_epochs(cleaned, path)
    else:
        _write_raw(cleaned, path)


def _write_raw(cleaned: Cleaned, path: Path) -> None:
    """Like `cleaned.raw`, but with the samples on disk."""
    samples, filled = scratch_array(cleaned.run.base.samples.shape, np.float64, path.parent), 0
    for block in continuous_blocks(cleaned):
        samples[:, filled : filled + block.shape[1]] = block
        filled += block.shape[1]
    raw = mne.io.RawArray(samples, make_info(cleaned), verbose="error")
    raw.set_annotations(make_annotations(cleaned), verbose="error").save(path, verbose="error")


def _channels(cleaned: Cleaned, format: SignalFormat, name: str) -> Sheet:
    units: Sequence[tuple[str | None, float]] = [(unit, 1.0) for unit in si_units(cleaned)]
    if format != "fif":
        units = (eeglab_units if format == "eeglab" else brainvision_units)(cleaned)

    def rows() -> Iterator[Sequence[Cell]]:
        for row, channel in enumerate(cleaned.run.base.layout.channels):
            rejected = bool(cleaned.rejected.channels[row])
            state = int(rejected), int(rejected and row in cleaned.link.sound)
            yield channel.name, channel.type, *units[row], *state

    return Sheet(name, "The channels", _CHANNELS, rows)


def _epochs(cleaned: Cleaned, name: str) -> Sheet:
    """Only FIF has a place for the trial table, and only for its kept rows."""
    grid, origin = cleaned.run.base.epochs, cleaned.run.base.timeline.origin
    names = column_names(grid.metadata, taken=[column.name for column in _EPOCHS])
    further = [
        Column(
            name=column,
            kind="text" if any(isinstance(cell, str) for cell in cells) else "number",
            meaning=f"The trials' {label}.",
        )
        for column, (label, cells) in zip(names, grid.metadata.items(), strict=True)
    ]

    def rows() -> Iterator[Sequence[Cell]]:
        places = {epoch: place for place, epoch in enumerate(cleaned.kept_epochs.tolist(), 1)}
        for epoch, onset in enumerate(grid.onsets):
            times = (origin + onset) / grid.sfreq, onset / grid.sfreq
            own = (cells[epoch] for cells in grid.metadata.values())
            yield epoch, places.get(epoch), grid.conditions[epoch], *times, *own

    return Sheet(name, "All epochs, rejected ones included", [*_EPOCHS, *further], rows)


def _explained(ica: Ica, stem: str, signal: Path) -> Iterator[str]:
    yield (
        f"The matrices of {ica.name} apply to {signal.name}, and not to the cleaned signal. That "
        "file holds the signal as it stood just before Eegret took the rejected components out. A "
        "channel that was rejected after the fit holds its regression on the other channels there."
    )
    yield (
        f"{stem}.mat has unmixing, mixing, channels and rejected. With x the rows of those "
        "channels in volts, the sources are unmixing * x, and the rejected ones are removed by"
    )
    yield "x - mixing(:, rejected) * unmixing(rejected, :) * x"
    if ica.is_subtracted_whole:
        yield "On every channel that is not rejected, that is what Eegret did."
    else:
        yield (
            "That removes them whole. Eegret took out only some of their frequencies or times, "
            "which no matrix can do, so its result differs."
        )
    yield "The recipe's later steps, such as interpolation and the last reference, came after."
    if ica.is_invertible:
        yield f"In MNE, read_ica('{stem}-ica.fif').apply(data) does the same as that formula."
    else:
        yield (
            "There is no ICA file for MNE. Overrides since the fit left the signal with fewer "
            "dimensions than there are components, which MNE's format cannot express."
        )
    if signal.suffix == ".set":
        yield (
            f"{signal.name} also holds the ICA, for µV, with the rejected components flagged. "
            "EEGLAB numbers components from 1, and Eegret from 0. Its Remove components rebuilds "
            "the data from the others, and so also drops whatever lies in no component."
        )

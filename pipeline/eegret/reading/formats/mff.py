"""EGI's MFF: a folder of signals and XML files, which MNE reads through mffpy."""

import re
import struct
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

import mne

from eegret.arrays import FloatArray
from eegret.errors import ReadError
from eegret.limits import Limits
from eegret.reading.formats.folder import mff_members
from eegret.reading.formats.staging import Stage
from eegret.reading.opened import Opened, from_raw
from eegret.text import read_text

_NEEDED = ("info.xml", "info1.xml", "epochs.xml", "sensorLayout.xml", "signal1.bin")
_SPELLINGS = {name.lower(): name for name in (*_NEEDED, "coordinates.xml", "pnsSet.xml")}


def read(path: Path, limits: Limits) -> Opened:
    members = [file for file in mff_members(path) if file.parent == path and file.name[0] != "."]
    files = {_SPELLINGS.get(file.name.lower(), file.name): file for file in members}
    limits.require_size(path.name, sum(file.stat().st_size for file in members))
    if missing := [name for name in _NEEDED if name not in files]:
        raise ReadError(f"{path.name} lacks {missing[0]}. Give the whole folder.")
    starts_s = _piece_starts_s(path.name, files, limits)

    stage = Stage()
    for name, file in files.items():
        # MNE passes over a list of events that it cannot parse.
        if name.startswith("Events") and not re.search(
            r"</[\w:]*eventTrack>|<eventTrack[^>]*/>", read_text(file)
        ):
            raise ReadError(f"A list of events in {path.name} is cut short. Copy the folder again.")
        stage.link(file, f"source.mff/{name}")
    raw = mne.io.read_raw_egi(stage.folder / "source.mff", verbose="error")
    # MNE makes these channels up from the events, which its annotations have too.
    types = zip(raw.ch_names, raw.get_channel_types(), strict=True)
    raw.drop_channels([name for name, kind in types if kind == "stim"])
    opened = from_raw("MFF", raw, unit_v=1e-6)
    # Segments follow one another with no pause, which is all that MNE marks.
    starts = {round(start_s * opened.sfreq) for start_s in starts_s}
    opened.marks.breaks.update(starts - {0, *(gap.stop for gap in opened.marks.gaps)})

    def samples(start: int, stop: int) -> FloatArray:
        with redirect_stdout(None):  # mffpy prints a remark at each read.
            return opened.samples(start, stop)

    return stage.held_by(replace(opened, samples=samples))


def _piece_starts_s(name: str, files: dict[str, Path], limits: Limits) -> list[float]:
    """Checked first, since MNE takes memory for each sample that `epochs.xml` states."""
    with files["signal1.bin"].open("rb") as file:
        (n_channels,) = struct.unpack("<12xI", file.read(16))
        limits.require_shape(name, n_channels)
        file.seek(16 + 4 * n_channels)
        sfreq = int.from_bytes(file.read(4), "little") >> 8
    in_ns = re.search(r"recordTime>[^<]*\.\d{9}", read_text(files["info.xml"]))
    stated = re.findall(r"(?:begin|end)Time>\s*(\d+)", read_text(files["epochs.xml"]))
    times = [int(time) / (1e9 if in_ns else 1e6) for time in stated]
    limits.require_shape(name, n_channels, max(times))
    limits.require_size(name, round(4 * n_channels * sfreq * max(times)))
    stated_s = sum(times[1::2]) - sum(times[::2])
    found_s = files["signal1.bin"].stat().st_size / (4 * n_channels * sfreq)
    if found_s < stated_s:
        raise ReadError(
            f"{name} states {stated_s:g} s, but its signal holds only about {found_s:.3g} s. "
            "Copy the folder again."
        )
    return times[::2]

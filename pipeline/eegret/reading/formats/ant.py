"""ANT Neuro's `.cnt`, which MNE reads through the maker's antio."""

import re
import struct
import subprocess
import sys
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import mne
from antio import read_cnt
from antio.parser import read_info

from eegret.errors import ReadError
from eegret.limits import Limits
from eegret.reading.formats import names
from eegret.reading.formats.editing import scaled
from eegret.reading.formats.folder import by_stem
from eegret.reading.formats.staging import Stage
from eegret.reading.formats.units import volts
from eegret.reading.opened import Opened, from_raw
from eegret.text import read_text

_TRIAL = """
import sys, antio, antio.parser as parser
cnt = antio.read_cnt(sys.argv[1])
for read in (parser.read_info, parser.read_triggers, parser.read_subject_info):
    read(cnt)
n = cnt.get_sample_count()
parser.read_data(cnt, 0, 1), parser.read_data(cnt, n - 1, n)
"""
_TRIAL_S = 120


def read(path: Path, limits: Limits) -> Opened:
    with path.open("rb") as file:
        head = file.read(12)
    (n_stated,) = struct.unpack_from("<Q" if head.startswith(b"RF64") else "<I", head, 4)
    if (size := path.stat().st_size) < n_stated:
        raise ReadError(
            f"{path.name} holds only {size / n_stated:.0%} of the bytes that its header states, "
            "and what describes its signal comes last. Copy it again."
        )
    stage, companions = Stage(), by_stem(path, names.BY_STEM["ANT"])
    lengths = later_lengths(companions[".seg"]) if ".seg" in companions else []
    for ending, companion in companions.items():
        stage.link(companion, f"source{ending}")
    staged = stage.link(path, "source.cnt")
    # antio is written in C, and a damaged file crashes it, so another process tries it first.
    trial = [sys.executable, "-P", "-c", _TRIAL, str(staged)]
    subprocess.run(trial, check=True, capture_output=True, timeout=_TRIAL_S)
    cnt = read_cnt(staged)
    seconds = cnt.get_sample_count() / cnt.get_sample_frequency()
    limits.require_shape(path.name, cnt.get_channel_count(), seconds)
    _, units, references, *_ = read_info(cnt)

    opened = from_raw("ANT", mne.io.read_raw_ant(staged, verbose="error"))
    pairs = zip(opened.channels, units, strict=True)
    channels = tuple(replace(channel, unit_v=volts(unit) or 1.0) for channel, unit in pairs)
    by_mne = [1e-6 if unit in ("uv", "µv") else 1.0 for unit in units]
    opened = scaled(opened, [c.unit_v / done for c, done in zip(channels, by_mne, strict=True)])
    tails = accumulate(reversed(lengths))
    opened.marks.breaks.update(opened.n_samples - n for n in tails if 0 < n < opened.n_samples)
    used = {name for name, c in zip(references, channels, strict=True) if c.type == "eeg" and name}
    reference = used.pop() if len(used) == 1 else None
    return stage.held_by(replace(opened, channels=channels, reference=reference))


def later_lengths(segments: Path) -> list[int]:
    """The samples in each piece after the first, from a `.seg` file."""
    text = read_text(segments)
    stated = re.match(r"\s*NumberSegments\s*=\s*(\d{1,9})", text)
    lengths = re.findall(r"(?m)^ *[\d.e+-]+[ \t]+[\d.e+-]+[ \t]+(\d{1,12})\s*$", text)
    if not stated or int(stated[1]) != len(lengths) + 1:
        raise ReadError(f"{segments.name} does not list all of its segments. Copy it again.")
    return list(map(int, lengths))

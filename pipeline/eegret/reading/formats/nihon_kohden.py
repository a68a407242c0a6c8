"""Nihon Kohden: an `.EEG` file, with labels in a `.21E` file and events in a `.LOG` file."""

import re
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import mne

from eegret.findings import Finding
from eegret.limits import Limits
from eegret.reading.formats.editing import noting, readable_length, shortened, spread
from eegret.reading.formats.folder import by_stem
from eegret.reading.formats.staging import Stage
from eegret.reading.opened import Opened, StoredChannel, from_raw, truncated
from eegret.text import read_text

_LOST = {
    ".21E": "Its .21E file is missing, so the channels have the maker's default names.",
    ".LOG": "Its .LOG file is missing, so it has no events.",
}


def read(path: Path, limits: Limits) -> Opened:
    # The `.PNT` file describes the patient, and is never opened.
    stage, companions = Stage(), by_stem(path, _LOST)
    if ".LOG" in companions:
        stage.link(companions[".LOG"], "source.LOG")
    if ".21E" in companions:
        lines = re.findall(r"(?m)^(?:\[.*|\d{1,4}=[^=\n]*)$", read_text(companions[".21E"]))
        stage.write("\n".join(lines), "source.21E")
    # MNE drops an event that it cannot decode, which in Latin-1 is none.
    raw = mne.io.read_raw_nihon(stage.link(path, "source.EEG"), encoding="latin-1", verbose="error")
    raw.annotations.rename({text: _decoded(text) for text in set(raw.annotations.description)})
    opened = from_raw("Nihon Kohden", raw, unit_v=1e-6)
    limits.require_shape(path.name, len(opened.channels), opened.n_samples / opened.sfreq)
    opened = replace(opened, channels=tuple(map(_typed, opened.channels)), triggers=())

    # MNE misreads a stretch that begins inside one block and ends in another.
    edges = pairwise([0, *sorted(opened.marks.breaks), opened.n_samples])
    opened = spread(opened, [(start, stop - start) for start, stop in edges], "a pause")
    if (n_found := readable_length(opened)) < opened.n_samples:
        finding = truncated(n_found / opened.sfreq, opened.n_samples / opened.sfreq)
        opened = noting(shortened(opened, n_found), finding)
    for ending in sorted(_LOST.keys() - companions.keys()):
        finding = Finding(code="companion_missing", message=_LOST[ending], level="warning")
        opened = noting(opened, finding)
    return stage.held_by(opened)


def _typed(channel: StoredChannel) -> StoredChannel:
    """MNE takes any label with a Z in it, such as CZ, for no EEG."""
    if re.fullmatch(r"(?i)[a-z]{1,2}z", channel.label):
        return replace(channel, type="eeg")
    return replace(channel, type="misc") if channel.type == "stim" else channel


def _decoded(text: str) -> str:
    stored = text.encode("latin-1").replace(b"\0", b"")
    for encoding in ("utf-8", "cp932"):
        try:
            return stored.decode(encoding)
        except UnicodeDecodeError:
            continue
    return stored.decode("latin-1")

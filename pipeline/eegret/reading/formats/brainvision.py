"""BrainVision: a header, a data file and a marker file."""

import re
from dataclasses import replace
from pathlib import Path

import mne

from eegret.errors import ReadError
from eegret.reading.formats.companions import brainvision_companions, find_companion
from eegret.reading.opened import Opened, from_raw, truncated
from eegret.text import read_text


def open_brainvision(header: Path) -> Opened:
    named = brainvision_companions(header)
    if "datafile" not in named:
        raise ReadError(f"{header.name} names no data file. Export the recording again.")
    data, findings = find_companion(header, named["datafile"])
    markers = None
    if "markerfile" in named:
        markers, renamed = find_companion(header, named["markerfile"])
        findings += renamed
    raw = mne.io.read_raw_brainvision(
        header,
        overrides={"data_fname": data.name, "marker_fname": markers.name if markers else False},
        verbose="error",
    )
    stated = re.search(r"(?im)^DataPoints\s*=\s*(\d+)", read_text(header))
    if stated and raw.n_times < int(stated[1]):
        sfreq = raw.info["sfreq"]
        findings.append(truncated(raw.n_times / sfreq, int(stated[1]) / sfreq))
    return replace(from_raw("BrainVision", raw, unit_v=1e-6), findings=tuple(findings))

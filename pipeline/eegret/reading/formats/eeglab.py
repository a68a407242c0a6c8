"""EEGLAB: a `.set` file, with its samples inside or in an `.fdt` file."""

from dataclasses import replace
from pathlib import Path

import mne

from eegret.errors import ReadError
from eegret.reading.formats.companions import eeglab_companion, find_companion
from eegret.reading.opened import Opened, from_raw, truncated


def open_eeglab(header: Path) -> Opened:
    try:
        named = eeglab_companion(header)
    except KeyError:
        raise ReadError(
            f"{header.name} is a MATLAB file with no EEGLAB dataset in it. Save the recording "
            "from EEGLAB as a .set file."
        ) from None
    data, findings = find_companion(header, named) if named else (None, [])
    try:
        raw = mne.io.read_raw_eeglab(header, verbose="error")
    except TypeError as error:
        if "number of trials" not in str(error):
            raise
        raise ReadError(
            f"{header.name} holds epochs. Give the continuous recording instead."
        ) from None
    if data:
        raw.filenames = [data]
        n_found, sfreq = data.stat().st_size // (4 * len(raw.ch_names)), raw.info["sfreq"]
        if not 0 < n_found <= raw.n_times:
            raise ReadError(
                f"{data.name} holds {n_found / sfreq:g} s, but {header.name} states "
                f"{raw.n_times / sfreq:g} s. Check that the two belong together."
            )
        if n_found < raw.n_times:
            findings.append(truncated(n_found / sfreq, raw.n_times / sfreq))
            raw.crop(tmax=(n_found - 1) / sfreq, verbose="error")
    return replace(from_raw("EEGLAB", raw, unit_v=1e-6), findings=tuple(findings))

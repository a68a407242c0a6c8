"""Finding the files that belong to a header. They are only ever sought beside it."""

import re
import warnings
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from mne.io import read_raw_fif
from pymatreader import read_mat

from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.text import read_text


def source_files(main: Path) -> list[Path]:
    """A main file and those of its companions that can be found. Reading says what is wrong."""
    files = [main]
    named: list[str] = []
    with suppress(Exception):
        if main.suffix.lower() in (".vhdr", ".ahdr"):
            named = list(brainvision_companions(main).values())
        elif main.suffix.lower() == ".set":
            named = list(filter(None, [eeglab_companion(main)]))
        elif main.suffix.lower() == ".fif":  # Past 2 GB it continues in further files.
            named = [part.name for part in read_raw_fif(main, verbose="error").filenames[1:]]
    for name in named:
        with suppress(ReadError):
            files.append(find_companion(main, name)[0])
    return files


def brainvision_companions(header: Path) -> dict[str, str]:
    """The names under `datafile` and `markerfile`, of those that the header has."""
    lines = re.findall(r"(?im)^[ \t]*(DataFile|MarkerFile)[ \t]*=(.*)$", read_text(header))
    return {
        key.lower(): name.strip().replace("$b", header.stem) for key, name in lines if name.strip()
    }


def eeglab_companion(header: Path) -> str | None:
    """The name of the `.fdt` file, or None if the samples are in the `.set` file itself."""
    with warnings.catch_warnings(action="ignore"):  # About fields that are not read here.
        content = read_mat(header, variable_names=["EEG", "data"])
    data = content.get("EEG", content)["data"]
    return data if isinstance(data, str) else None


def find_companion(header: Path, named: str) -> tuple[Path, list[Finding]]:
    """The file that `header` calls `named`: by that name, or else by the header's own stem."""
    stated = PureWindowsPath(named)  # Splits at both kinds of slash.
    by_name = _beside(header, stated.name)
    by_stem = _beside(header, header.stem + stated.suffix)
    # Renaming files leaves the old name in the header, and another recording may now bear it.
    taken = by_stem and by_name != by_stem and _beside(header, stated.stem + header.suffix)
    if by_name and not taken:
        return by_name, []
    if by_stem is None:
        raise ReadError(
            f"{header.name} refers to {stated.name}, which is not with it. "
            "Add that file and try again."
        )
    message = f"The header names another {stated.suffix} file. The one with its own name was read."
    return by_stem, [Finding(code="companion_renamed", message=message)]


def _beside(header: Path, name: str) -> Path | None:
    files = [path for path in sorted(header.parent.iterdir()) if path.name.lower() == name.lower()]
    return next((path for path in files if path.name == name), files[0] if files else None)

"""Finding files beside a source. No name or link leads anywhere else."""

import os
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath

from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.reading.formats import names


def beside(main: Path, name: str) -> Path | None:
    """The file of that name, in any letter case, in the main file's folder."""
    files = [file for file in sorted(main.parent.iterdir()) if file.name.lower() == name.lower()]
    found = next((file for file in files if file.name == name), files[0] if files else None)
    return checked(found, main) if found else None


def by_stem(main: Path, endings: Iterable[str]) -> dict[str, Path]:
    found = {ending: beside(main, names.stem(main) + ending) for ending in endings}
    return {ending: file for ending, file in found.items() if file}


def checked(file: Path, main: Path) -> Path | None:
    """`file` if it is a regular one. A link must stay with the main file or what that links to."""
    if file.is_symlink():
        real, folder = Path(os.path.realpath(file)), file.parent.resolve()
        # DataLad makes every file a link into the dataset's own store.
        stores = (top / ".git/annex/objects" for top in (folder, *folder.parents))
        stays = any(map(real.is_relative_to, (folder, *stores)))
        if not stays and real.parent != main.resolve().parent:
            raise ReadError(
                f"{file.name} is a link that leads out of the recording's folder, so it is not "
                "followed. Put the file itself there."
            )
    return file if file.is_file() else None


def find_companion(header: Path, named: str) -> tuple[Path, list[Finding]]:
    """The file that `header` calls `named`: by that name, or else by the header's own stem."""
    stated = PureWindowsPath(named)  # Splits at both kinds of slash.
    by_name = beside(header, stated.name)
    by_own_stem = beside(header, header.stem + stated.suffix)
    if by_name and by_name == by_own_stem:
        return by_name, []
    # Renaming files leaves the old name in the header, and another recording may now bear it.
    taken = by_name and beside(header, stated.stem + header.suffix)
    kind = stated.suffix.lower() if stated.suffix.lower() in names.NAMED_BY else "data"
    if by_name and not taken:
        return by_name, []
    if by_own_stem and by_own_stem != header:
        message = f"The header names another {kind} file. The one with its own name was read."
        return by_own_stem, [Finding(code="companion_renamed", message=message)]
    if by_name:
        message = (
            f"The header names a {kind} file that has another header's name. It was read, but if "
            "files were renamed, check that it is this recording's."
        )
        return by_name, [Finding(code="companion_shared", message=message, level="warning")]
    raise ReadError(
        f"{header.name} refers to {stated.name}, which is not with it. Add that file and try again."
    )


def sidecars(main: Path) -> dict[str, list[Path]]:
    """The BIDS sidecars of each kind that apply, the nearest and most specific last."""
    main = Path(os.path.normpath(main.absolute()))
    found: dict[str, list[Path]] = {}
    for folder in map(Path, reversed(names.sidecar_folders(main))):
        if (folder / "dataset_description.json").exists():
            found.clear()  # What lies above is no part of this dataset.
        for file in sorted(folder.iterdir(), key=lambda f: (len(names.entities(f)), f.name)):
            if (kind := names.bids_kind(file, main)) and checked(file, main):
                found.setdefault(kind, []).append(file)
    return found


def trial_tables(main: Path) -> list[Path]:
    files = sorted(main.parent.iterdir())
    return [file for file in files if names.is_trial_table(file, main) and checked(file, main)]


def mff_members(folder: Path) -> list[Path]:
    files = (Path(top, name) for top, _, found in os.walk(folder) for name in sorted(found))
    return [file for file in files if checked(file, folder / "info.xml")]

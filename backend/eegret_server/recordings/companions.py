"""All the files of a source, found without running a reader in the server's process."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from eegret.reading.formats import names
from eegret.reading.formats.companions import source_files

_PATIENCE_S = 120


def files_of(main: Path) -> list[Path]:
    """The main file or an MFF folder's members, and the companions and sidecars that exist."""
    if not main.exists():
        return []
    folders = map(Path, names.sidecar_folders(main))
    near = [file for folder in folders for file in sorted(folder.iterdir())]
    if names.format_of(main) != "EEGLAB":
        stated = source_files(main)
    else:
        stated = _ask_apart(main) if _has_renamed_data(near) else [main]
    named = (file for file in near if names.is_named_for(file, main) and file.is_file())
    return list(dict.fromkeys([*stated, *named]))


def _has_renamed_data(files: list[Path]) -> bool:
    present = {file.name.lower() for file in files}
    return any(name.endswith(".fdt") and f"{name[:-4]}.set" not in present for name in present)


def _ask_apart(main: Path) -> list[Path]:
    """Only MATLAB's reader can tell which `.fdt` a `.set` names, and a damaged one can crash it."""
    command = [sys.executable, "-P", "-m", __name__, str(main)]
    with suppress(subprocess.SubprocessError):
        answer = subprocess.run(command, capture_output=True, check=True, timeout=_PATIENCE_S)
        return [Path(path) for path in json.loads(answer.stdout)]
    return [main]


if __name__ == "__main__":
    print(json.dumps([str(file) for file in source_files(Path(sys.argv[1]))]))

"""What names and first bytes tell of a file. Nothing here needs a numeric library."""

import re
import zlib
from collections.abc import Collection
from pathlib import Path, PurePath

MAIN = (
    *(".edf", ".rec", ".bdf", ".gdf", ".vhdr", ".ahdr", ".set", ".fif", ".fif.gz", ".raw"),
    *(".mff", ".cnt", ".cdt", ".xdf", ".xdfz", ".xdf.gz"),
)
TRIAL_TABLES = ("_trials.csv", "_trials.tsv", "_trials.txt")
BIDS_SIDECARS = ("eeg.json", "channels.tsv", "electrodes.tsv", "coordsystem.json", "events.tsv")
BY_STEM = {
    "ANT": (".evt", ".seg", ".trg"),
    "Curry": (".dap", ".rs3", ".cef", ".ceo", ".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo"),
    "Nihon Kohden": (".21E", ".PNT", ".LOG"),
}
"""The endings of companions that no header names."""
NAMED_BY = {
    ".eeg": (".vhdr", ".ahdr"),
    ".dat": (".vhdr",),
    ".seg": (".vhdr",),
    ".avg": (".vhdr",),
    ".vmrk": (".vhdr",),
    ".amrk": (".ahdr",),
    ".fdt": (".set",),
}
"""The endings of companions that a header names, and of those headers."""

_MAIN_OF = {"ANT": (".cnt",), "Curry": (".dat", ".cdt"), "Nihon Kohden": (".eeg",)}
_SIGNATURES = {
    "EDF": rb"0[ \0]{7}",
    "BDF": rb"\xffBIOSEMI",
    "GDF": rb"GDF \d\.\d",
    "EEGLAB": rb"MATLAB \d\.\d MAT-file",
    "FIF": rb"\0\0\0\x64\0\0\0\x1f",
    "EGI": rb"\0\0\0[\x02-\x07][\0\x07\x08].\0[\0-\x0c]\0[\0-\x1f]",  # A version and a date.
    "Neuroscan": rb"Version 3\.0\0",
    "ANT": rb"(RIFF.{4}|RF64.{8})CNT ",
    "Nihon Kohden": rb"(EEG-\d{4}|QI-403A|DAE-2100D).{0,3}V\d\d\.\d\d",
    "XDF": rb"XDF:",
}
_BRAINVISION = rb"(?i)Brain ?Vision[^\n]*Header File|\[Common Infos\].*DataFormat\s*="


def first_bytes(path: Path) -> bytes:
    """Of the content, if the file is gzipped."""
    with path.open("rb") as file:
        head = file.read(2048)
    try:
        return zlib.decompressobj(31).decompress(head, 2048) if is_gzipped(path) else head
    except zlib.error:
        return head


def is_gzipped(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(3) == b"\x1f\x8b\x08"


def format_of(path: Path) -> str | None:
    """By the first bytes, except for Curry, whose data file has no mark. Never raises."""
    try:
        if path.is_dir():
            return "MFF" if is_mff(path, [file.name.lower() for file in path.iterdir()]) else None
        if not path.is_file():
            return None
        head, zipped = first_bytes(path), is_gzipped(path)
        for format, signature in _SIGNATURES.items():
            if re.match(signature, head, re.DOTALL):
                return format if not zipped or format in ("FIF", "XDF") else None
        if not zipped and re.search(_BRAINVISION, head.replace(b"\0", b""), re.DOTALL):
            return "BrainVision"
        headers = {f"{stem(path)}{ending}".lower() for ending in (".dap", ".cdt.dpa", ".cdt.dpo")}
        if not path.name.lower().endswith(BY_STEM["Curry"]) and (
            path.suffix.lower() == ".cdt"
            or headers & {p.name.lower() for p in path.parent.iterdir()}
        ):
            return "Curry"
    except OSError:
        pass
    return None


def stem(path: PurePath) -> str:
    return PurePath(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def is_mff(folder: PurePath, members: Collection[str]) -> bool:
    """`members` are the names in the folder, in lower case."""
    has_signal = "signal1.bin" in members and "info.xml" in members
    return bool(folder.name) and (has_signal or (folder.suffix.lower() == ".mff" and bool(members)))


def is_companion(name: str, beside: Collection[str]) -> bool:
    """Whether a main file among `beside` may need this file. All names are in lower case."""
    for format, endings in BY_STEM.items():
        for ending in map(str.lower, endings):
            mains = (name.removesuffix(ending) + main for main in _MAIN_OF[format])
            if name.endswith(ending) and any(main in beside for main in mains):
                return True
    path = PurePath(name)
    headers = NAMED_BY.get(path.suffix, ())
    if any(path.stem + header in beside for header in headers):
        return True
    # A header with no companion of its own stem may name this one.
    return bool(headers) and any(
        other.endswith(headers) and PurePath(other).stem + path.suffix not in beside
        for other in beside
    )


def entities(path: PurePath) -> dict[str, str]:
    """The `key-value` pairs of a BIDS name."""
    return dict(re.findall(r"(?:^|_)([a-z]+)-([^_.]+)", path.name.lower()))


def sidecar_folders(main: PurePath) -> list[PurePath]:
    """The main file's folder, and then those above it that BIDS lets it inherit from.

    Only a folder named for the file's own participant leads to the dataset's root, and nothing
    leads beyond, so the search cannot leave the dataset or an upload.
    """
    own = entities(main)
    levels = [f"{key}-{own[key]}" for key in ("ses", "sub") if key in own]
    folders = [main.parent]
    above = main.parent.parent if main.parent.name.lower() == "eeg" else main.parent
    for level in levels:
        if above.name.lower() == level:
            folders += [above, above.parent] if level.startswith("sub") else [above]
            above = above.parent
    return list(dict.fromkeys(folders))


def bids_kind(sidecar: PurePath, main: PurePath) -> str | None:
    """Which of `BIDS_SIDECARS` this is, if its name applies to the main file's."""
    prefix, _, kind = sidecar.name.lower().rpartition("_")
    if kind not in BIDS_SIDECARS:
        return None
    own, stated = entities(main), entities(sidecar)
    if "sub" not in own:  # Outside a dataset, only a sidecar with the file's whole name applies.
        return kind if prefix == stem(main).lower().removesuffix("_eeg") else None
    if len(stated) != len(prefix.split("_") if prefix else ()):
        return None
    stated.pop("space", None)
    return kind if stated.items() <= own.items() else None


def is_trial_table(sidecar: PurePath, main: PurePath) -> bool:
    own = stem(main).lower()
    tables = {start + end for start in (own, own.removesuffix("_eeg")) for end in TRIAL_TABLES}
    return sidecar.name.lower() in tables and sidecar.parent == main.parent


def is_named_for(file: PurePath, main: PurePath) -> bool:
    """Whether its name and place make it a main file's companion or sidecar."""
    if file.parent == main.parent:
        kind = main.suffix.lower()
        endings = [ending for ending, headers in NAMED_BY.items() if kind in headers]
        endings += [e for format, own in _MAIN_OF.items() if kind in own for e in BY_STEM[format]]
        if file.name.lower() in {f"{stem(main)}{ending}".lower() for ending in endings}:
            return True
    return is_sidecar_of(file, main) and file.parent in sidecar_folders(main)


def is_sidecar_of(sidecar: PurePath, main: PurePath) -> bool:
    name = sidecar.name.lower()
    if name.endswith(TRIAL_TABLES):
        return is_trial_table(sidecar, main)
    return name.endswith(BIDS_SIDECARS) and bids_kind(sidecar, main) is not None

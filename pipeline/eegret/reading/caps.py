"""MNE's caps, and which of a cap's electrodes each label means."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import mne

from eegret.errors import ReadError
from eegret.reading.position_files import Positions, read_positions
from eegret.sites import SiteProfile
from eegret.wording import suggestion

STANDARD = "colin27_1005"
_EGI_REFERENCES = ("vref", "vertex reference", "e33", "e65", "e129", "e257")
# These have an electrode at the vertex that the cap of the same net without it lacks.
_WITH_VERTEX = {
    "GSN-HydroCel-64_1.0": "GSN-HydroCel-65_1.0",
    "GSN-HydroCel-128": "GSN-HydroCel-129",
    "GSN-HydroCel-256": "GSN-HydroCel-257",
}
_EGI_BY_COUNT = {32: "GSN-HydroCel-32", 64: "GSN-HydroCel-65_1.0", 128: "GSN-HydroCel-129"}
_SPARE_INPUTS = 8


@cache
def cap_titles() -> dict[str, str]:
    """Each cap's description by its name. Those for near-infrared optodes are left out."""
    caps = mne.channels.get_builtin_montages(descriptions=True)
    return {name: title for name, title in caps if not name.startswith("artinis")}


def cap_names() -> list[str]:
    return list(cap_titles())


def cap_named(typed: str) -> str:
    by_folded = {name.lower(): name for name in cap_names()}
    # MNE's former name for these caps is the one that most scripts and papers use.
    if name := by_folded.get(typed.strip().lower().replace("standard_", "colin27_")):
        return name
    raise ReadError(f"There is no cap named {typed}.{suggestion(typed, cap_names())}")


def cap_profile(name_or_path: str | Path) -> SiteProfile:
    """A profile that states only a cap, given by its name or as a file of positions."""
    path = Path(name_or_path)
    if path.is_file() or (path.suffix[1:].isalpha() and path.suffix):
        return SiteProfile(positions=read_positions(path))
    return SiteProfile(cap=cap_named(str(name_or_path)))


@cache
def cap_positions(name: str) -> Positions:
    montage = mne.channels.make_standard_montage(_WITH_VERTEX.get(name, name))
    frame = mne.channels.compute_native_head_t(montage, on_missing="ignore", verbose="error")
    return {
        electrode: tuple(mne.transforms.apply_trans(frame, position).tolist())
        for electrode, position in montage.get_positions()["ch_pos"].items()
    }


def evident_cap(labels: Sequence[str]) -> str | None:
    """The cap that this whole set of labels means, if only one does. Overlap proves nothing."""
    count = len(banked := _banked(labels))
    if f"biosemi{count}" in cap_titles() and max(banked.values()) == count:
        return f"biosemi{count}"
    for count, cap in _EGI_BY_COUNT.items():  # Two different nets have 256 electrodes.
        rest = {label.lower() for label in labels} ^ {f"e{n}" for n in range(1, count + 1)}
        if len(rest) <= 1 and rest <= {"vref", "vertex reference", "cz", f"e{count + 1}"}:
            return cap
    return None


def electrodes_of(labels: Sequence[str], cap: Positions, *, is_wiring: bool) -> dict[str, str]:
    """The electrode of `cap` that each label means, leaving out labels that mean none.

    `is_wiring` says that the cap lists its electrodes in the order of the amplifier's inputs,
    so that a label that only numbers an input finds its electrode too.
    """
    by_folded = {name.lower(): name for name in cap}
    inputs = _banked(labels) or _numbered(labels)
    named = {label: by_folded[label.lower()] for label in labels if label.lower() in by_folded}
    if inputs and not inputs.keys() <= named.keys():
        if cap_inputs := _numbered(list(cap)):
            by_input = {number: name for name, number in cap_inputs.items()}
        else:
            fits = is_wiring and len(cap) - 1 <= max(inputs.values()) <= len(cap) + _SPARE_INPUTS
            by_input = dict(enumerate(cap, start=1)) if fits else {}
        named = {label: name for label, name in named.items() if label not in inputs}
        named |= {label: by_input[n] for label, n in inputs.items() if n in by_input}
    if "cz" in by_folded and by_folded["cz"] not in named.values():
        vertex = [label for label in labels if is_egi_reference(label) and label not in named]
        named |= dict.fromkeys(vertex[-1:], by_folded["cz"])
    return named


def is_wiring(cap_name: str) -> bool:
    return cap_name.startswith("biosemi")


def is_egi_reference(label: str) -> bool:
    return label.lower() in _EGI_REFERENCES


def _numbered(labels: Sequence[str]) -> dict[str, int]:
    """Each label's number from 1, if most are one prefix and a number, like `7` or `EEG 006`."""
    parts = {label: m for label in labels if (m := re.fullmatch(r"(\D*?)\s*([0-9]{1,4})", label))}
    prefixes = [match[1].lower() for match in parts.values()]
    usual = max(prefixes, key=prefixes.count, default="")
    numbers = {label: int(match[2]) for label, match in parts.items() if match[1].lower() == usual}
    if len(numbers) < 0.75 * len(labels) or len(set(numbers.values())) < len(numbers):
        return {}
    return {label: number + (0 in numbers.values()) for label, number in numbers.items()}


def _banked(labels: Sequence[str]) -> dict[str, int]:
    """Each label's input, if most are BioSemi's: A1 to A32, then B1 to B32, and so on."""
    banks = {f"{bank}{n}": 32 * i + n for i, bank in enumerate("ABCDEFGH") for n in range(1, 33)}
    inputs = {label: banks[label.upper()] for label in labels if label.upper() in banks}
    # The banks are nearly full, where 10-20 names or EGI's E1 to E32 would only dot them.
    is_full = len(inputs) >= 0.85 * max(inputs.values(), default=0)
    return inputs if is_full and len(inputs) >= max(12, 0.75 * len(labels)) else {}

"""Standard names and types from channels' labels."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from eegret.channels import Channel
from eegret.findings import Finding
from eegret.wording import listing

_OLD_NAMES = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
_NO_ELECTRODE = {"ref", "le", "ar", "av", "avg", "car"}
_TYPES = {
    "eog": r"eog|^[lr]oc\b|^[sil]o[12]?$",
    "ecg": r"e[ck]g",
    "emg": r"emg",
    "misc": r"^(exg|aux|gsr|eda|erg|resp|plet|temp|sao2|spo2|acc|photo|bip)",
}
_MASTOID = r"[am][12]|[lr]ma?|[lr]pa|.*mast.*"
_KEPT_TYPES = ("eeg", "eog", "ecg", "emg", "stim", "misc", "resp", "bio", "gsr", "temperature")


def name_channels(
    labels: Sequence[str], types: Sequence[str], standard: Collection[str]
) -> tuple[list[Channel], list[Finding]]:
    """Channels with no positions yet. `standard` are the names of the 10-05 system."""
    spelling = {name.lower(): name for name in standard} | _OLD_NAMES
    stems = _stems(labels)
    names = [
        spelling.get(stem.lower(), label if re.match(r"(?i)EEG\s*\d", label) else stem)
        for label, stem in zip(labels, stems, strict=True)
    ]
    uses = Counter(name.lower() for name in names)
    names = [n if uses[n.lower()] == 1 else label for n, label in zip(names, labels, strict=True)]
    # BioSemi counts A1, A2, A3 and on, where other caps mean the earlobes.
    counts_on = {"a3", "m3"} & set(uses)

    channels = []
    for name, label, stated in zip(names, labels, types, strict=True):
        kind = stated if stated in _KEPT_TYPES else "misc"
        if kind in ("eeg", "misc"):
            kind = next((t for t, marks in _TYPES.items() if re.search(marks, label.lower())), kind)
        mastoid = kind == "eeg" and not counts_on and bool(re.fullmatch(_MASTOID, name.lower()))
        channels.append(Channel(name=name, type="misc" if mastoid else kind, mastoid=mastoid))
    return channels, _findings(channels, labels, types)


def _stems(labels: Sequence[str]) -> list[str]:
    """Labels without dots, the prefix `EEG` and the name of a reference that most of them share."""
    bare = [re.sub(r"(?i)^EEG[\s_:-]+|[\s.]+$", "", label.strip()) or label for label in labels]
    halves = [re.fullmatch(r"(.+?)\s*[-:]\s*(\w+)", label) for label in bare]
    endings = Counter(half[2].lower() for half in halves if half)
    references = _NO_ELECTRODE | {end for end, n in endings.items() if n > max(1, len(labels) / 2)}
    return [
        half[1] if half and half[2].lower() in references else label
        for label, half in zip(bare, halves, strict=True)
    ]


def _findings(
    channels: list[Channel], labels: Sequence[str], types: Sequence[str]
) -> list[Finding]:
    findings = []
    pairs = zip(labels, channels, strict=True)
    if renamed := [f"{label} → {c.name}" for label, c in pairs if label != c.name]:
        message = f"Channels were given their standard names: {listing(renamed, most=4)}."
        findings.append(Finding(code="channels_renamed", message=message))
    if retyped := [
        f"{c.name} ({'mastoid' if c.mastoid else c.type})"
        for c, stated in zip(channels, types, strict=True)
        if c.type != stated
    ]:
        message = f"By their names, these are not scalp channels: {listing(retyped)}."
        findings.append(Finding(code="channels_retyped", message=message))
    return findings

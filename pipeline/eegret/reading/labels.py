"""Standard names and types from channels' labels."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import TypeVar

from eegret.channels import Channel
from eegret.findings import Finding
from eegret.reading.caps import STANDARD, cap_positions
from eegret.reading.opened import StoredChannel
from eegret.sites import SiteProfile
from eegret.wording import listing

T = TypeVar("T")

_OLD_NAMES = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8"}
_NO_ELECTRODE = {"ref", "le", "ar", "av", "avg", "car"}
_EARS = {"a1", "a2", "m1", "m2"}
_TYPES = {
    "eog": r"eog|^[hv]eo|^(eeg )?[lr]oc\b|^[sil]o[12]?$",
    "ecg": r"e[ck]g",
    "emg": r"emg|^chin",
    "misc": r"^(exg|ex\d|aux|gsr|eda|erg|resp|plet|temp|sao2|spo2|acc|gyro|photo|bip|dc\d|\$)",
}
_MASTOID = r"[am][12]|[lr]ma?|[lr]pa|.*mast.*"
_LONG_WORDS = {"vref", "vertex", "reference", "average", "linked", "mastoid"}
_KEPT_TYPES = ("eeg", "eog", "ecg", "emg", "stim", "misc", "resp", "bio", "gsr", "temperature")


def standard_names(labels: Sequence[str], profile: SiteProfile) -> list[str]:
    """A name for each label, none twice. The first of two equal labels keeps the name."""
    names: list[str] = []
    for label, stem in zip(labels, _stems(labels), strict=True):
        plain = label if re.fullmatch(r"(?i)EEG\s*\d+", label) else stem
        given = _looked_up(profile.channel_names, label, stem)
        name = _spellings().get((given or plain).lower(), given or plain)
        taken = {other.lower() for other in names}
        numbered = (name if n == 1 else f"{name} ({n})" for n in range(1, len(labels) + 1))
        names.append(next(candidate for candidate in numbered if candidate.lower() not in taken))
    return names


def typed_channels(
    stored: Sequence[StoredChannel], names: Sequence[str], profile: SiteProfile
) -> list[Channel]:
    """Channels with no positions yet. The profile outranks a sidecar, and a sidecar the label."""
    # BioSemi counts A1, A2, A3 and on, where other caps mean the earlobes.
    banks = [name[0].lower() for name in names if name.lower() in ("a3", "m3")]
    counted = {f"{bank}{number}" for bank in banks for number in (1, 2)}
    channels = []
    for channel, name in zip(stored, names, strict=True):
        kind = channel.type if channel.type in _KEPT_TYPES else "misc"
        # `eeg` is what writers put when they don't know, so even a sidecar's is open to doubt.
        if kind == "eeg" or (kind == "misc" and not channel.type_is_sure):
            if name.lower() not in counted and re.fullmatch(_MASTOID, name.lower()):
                kind = "mastoid"
            elif not is_standard(name):
                kind = _type_by_label(name) or _type_by_label(channel.label) or kind
        kind = _looked_up(profile.channel_types, channel.label, name) or kind
        mastoid = kind == "mastoid"
        channels.append(Channel(name=name, type="misc" if mastoid else kind, mastoid=mastoid))
    return channels


def is_standard(name: str) -> bool:
    return name.lower() in _spellings()


def is_bipolar(name: str) -> bool:
    ends = re.split(r"\s*[-–:]\s*", name)
    return len(ends) == 2 and all(map(is_standard, ends))


def is_quotable(label: str, name: str) -> bool:
    """Whether all that a label has beyond its channel's name is harmless, unlike `Fp1-Doe`."""
    words = set(re.findall(r"[^\W\d_]{4,}|\d{4,}", label.lower()))
    return all(word in name.lower() or word in _LONG_WORDS for word in words)


def label_findings(
    stored: Sequence[StoredChannel], channels: Sequence[Channel]
) -> Iterator[Finding]:
    pairs = list(zip(stored, channels, strict=False))  # A reference may have been added.
    if renamed := [
        f"{old.label} → {new.name}" if is_quotable(old.label, new.name) else new.name
        for old, new in pairs
        if old.label != new.name
    ]:
        message = f"Channels were given their standard names: {listing(renamed, most=4)}."
        yield Finding(code="channels_renamed", message=message)
    ears = {old.label[-2:].lower() for old, new in pairs if new.type == "eeg" and "-" in old.label}
    if len(ears & _EARS) > 1:
        message = (
            "The two sides are referenced to different ears. Re-referencing cannot remove the "
            "difference between the ears, which stays as a step from left to right."
        )
        yield Finding(code="two_references", message=message, level="warning")
    if twice := [new.name for _, new in pairs if re.search(r" \(\d+\)$", new.name)]:
        message = (
            f"A label stands more than once. The first keeps it, and the others are now "
            f"{listing(twice)}. Give their real names in the site's profile."
        )
        yield Finding(code="duplicate_labels", message=message, level="warning")
    if retyped := [
        f"{new.name} ({'mastoid' if new.mastoid else new.type})"
        for old, new in pairs
        if new.type != old.type or new.mastoid
    ]:
        message = f"These channels were given another type: {listing(retyped)}."
        yield Finding(code="channels_retyped", message=message)


def _stems(labels: Sequence[str]) -> list[str]:
    """Labels without dots, the prefix `EEG` and the name of a reference that most of them share."""
    # MNE tells equal labels apart by adding -0, -1 and so on.
    repeated = {
        label[:-2] for label in labels if label.endswith("-0") and f"{label[:-2]}-1" in labels
    }
    once = [
        stem if (stem := re.sub(r"-\d+$", "", label)) in repeated else label for label in labels
    ]
    bare = [re.sub(r"(?i)^EEG[\s_:-]+|[\s.]+$", "", label.strip()) or label for label in once]
    halves = [re.fullmatch(r"(.+?)\s*[-:]\s*([^\W\d]\w*)", label) for label in bare]
    endings = Counter(half[2].lower() for half in halves if half)
    references = _NO_ELECTRODE | {end for end, n in endings.items() if n > max(1, len(labels) / 2)}
    if sum(endings[ear] for ear in _EARS) > max(1, len(labels) / 2):
        references |= _EARS
    return [
        half[1] if half and half[2].lower() in references else label
        for label, half in zip(bare, halves, strict=True)
    ]


def _type_by_label(label: str) -> str | None:
    return next((kind for kind, marks in _TYPES.items() if re.search(marks, label.lower())), None)


def _looked_up(by_label: Mapping[str, T], *spellings: str) -> T | None:
    folded = {label.casefold(): value for label, value in by_label.items()}
    return next((folded[key] for s in spellings if (key := s.strip().casefold()) in folded), None)


@cache
def _spellings() -> dict[str, str]:
    return {name.lower(): name for name in cap_positions(STANDARD)} | _OLD_NAMES

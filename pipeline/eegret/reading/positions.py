"""Where each scalp channel sits: by the site's cap, by the file, or by the labels."""

from collections.abc import Sequence

import numpy as np

from eegret.channels import MIN_CHANNELS, Channel
from eegret.findings import Finding
from eegret.numerics.sphere import unit_directions
from eegret.reading import caps
from eegret.reading.labels import (
    is_bipolar,
    is_standard,
    label_findings,
    standard_names,
    typed_channels,
)
from eegret.reading.opened import StoredChannel
from eegret.reading.position_files import NOWHERE, Positions, head_sized
from eegret.sites import SiteProfile
from eegret.wording import listing

_MAX_DISAGREEMENT_DEG = 35


def place_channels(
    stored: Sequence[StoredChannel], profile: SiteProfile
) -> tuple[list[Channel], list[Finding]]:
    """Named, typed and placed channels.

    A few with no position stop being scalp channels. If most have none, that is a question.
    """
    names = standard_names([channel.label for channel in stored], profile)
    channels = typed_channels(stored, names, profile)
    scalp = [channel.name for channel in channels if channel.type == "eeg"]
    own = {
        name: channel.position
        for name, channel in zip(names, stored, strict=True)
        if name in scalp and channel.position and not is_bipolar(name)
    }
    findings: list[Finding] = []
    cap, wiring = _choose_cap(scalp, head_sized(own), profile, findings)
    electrodes = caps.electrodes_of(scalp, cap, is_wiring=wiring)
    if sum(cap[name] != NOWHERE for name in electrodes.values()) <= len(scalp) / 2 and scalp:
        return channels, [*label_findings(stored, channels), _question(scalp, profile)]

    # A cap may name what the file only numbers, and those names may tell a type.
    renamed = [
        name
        if caps.is_egi_reference(name) and electrodes.get(name, "").lower() == "cz"
        else electrodes.get(name, name)
        for name in names
    ]
    spelt = standard_names(renamed, SiteProfile())
    places = {
        new: cap[electrodes[old]]
        for old, new in zip(names, spelt, strict=True)
        if old in electrodes and cap[electrodes[old]] != NOWHERE
    }
    channels = typed_channels(stored, spelt, profile)
    findings = [*label_findings(stored, channels), *findings]
    places = _facing_forward(places, findings)

    lost = [c.name for c in channels if c.type == "eeg" and c.name not in places]
    for code, which, what in [
        ("bipolar", [name for name in lost if is_bipolar(name)], "are bipolar"),
        (
            "unplaced_channels",
            [name for name in lost if not is_bipolar(name)],
            "have no known position",
        ),
    ]:
        if which:
            message = f"These channels {what}, and are kept without cleaning: {listing(which)}."
            findings.append(Finding(code=code, message=message, level="warning"))
    return [_placed(channel, places) for channel in channels], findings


def _choose_cap(
    scalp: list[str], own: Positions, profile: SiteProfile, findings: list[Finding]
) -> tuple[Positions, bool]:
    """The positions to use, and whether they are in the order of the amplifier's inputs."""
    if profile.positions:
        placed = {name: at for name, at in profile.positions.items() if at != NOWHERE}
        return dict.fromkeys(profile.positions, NOWHERE) | head_sized(placed), True
    name = caps.cap_named(profile.cap) if profile.cap else None
    if name is None and len(own) <= len(scalp) / 2 and (name := caps.evident_cap(scalp)):
        message = f"By their whole set, the labels are those of the cap {name}."
        findings.append(Finding(code="cap", message=message))
    if (
        name
        and (evident := caps.evident_cap(scalp))
        and evident != name
        and caps.is_wiring(evident)
    ):
        message = f"The cap was given as {name}, but the labels are exactly those of {evident}."
        findings.append(Finding(code="cap_differs", message=message, level="warning"))
    if name:
        return caps.cap_positions(name), caps.is_wiring(name)
    standard = [name for name in scalp if is_standard(name)]
    # A few standard names are chance, since many caps have a C3 or an A1.
    if len(standard) > max(len(own), len(scalp) / 2):
        return caps.cap_positions(caps.STANDARD), False
    return own, False


def _facing_forward(places: Positions, findings: list[Finding]) -> Positions:
    """Programs differ on which axis is the nose. Standard names tell, and show a wrong layout."""
    standard = caps.cap_positions(caps.STANDARD)
    shared = [name for name in places if name in standard]
    if len(shared) < max(MIN_CHANNELS, 0.75 * len(places)):
        return places
    expected = unit_directions(np.array([standard[name] for name in shared]))
    turned = places
    for quarter in range(4):
        directions = unit_directions(np.array([turned[name] for name in shared]))
        if np.median(np.vecdot(directions, expected)) > np.cos(np.radians(_MAX_DISAGREEMENT_DEG)):
            if quarter:
                message = f"The positions were turned by {90 * quarter}°, to fit the names."
                findings.append(Finding(code="positions_turned", message=message))
            return turned
        turned = {name: (-y, x, z) for name, (x, y, z) in turned.items()}
    message = "The positions contradict the channels' names. The names were trusted."
    findings.append(Finding(code="positions_replaced", message=message, level="warning"))
    return {name: standard[name] for name in shared}


def _placed(channel: Channel, places: Positions) -> Channel:
    if channel.type != "eeg":
        return channel
    if channel.name not in places:
        return Channel(name=channel.name, type="misc")
    return Channel(name=channel.name, type="eeg", position=places[channel.name])


def _question(scalp: list[str], profile: SiteProfile) -> Finding:
    if len(bipolar := [name for name in scalp if is_bipolar(name)]) > len(scalp) / 2:
        message = (
            f"The channels are bipolar ({listing(bipolar, most=4)}), so they have no one position. "
            "Export the recording against a single reference."
        )
        return Finding(code="bipolar", message=message, level="question")
    labels = f"the {len(scalp)} channels ({listing(scalp, most=5)})"
    cause = (
        f"The given cap does not fit the labels of {labels}."
        if profile.cap or profile.positions
        else f"Neither the file nor the labels give the positions of {labels}."
    )
    remedy = "Which cap was used? Name it, or give a file of positions."
    return Finding(code="no_positions", message=f"{cause} {remedy}", level="question")

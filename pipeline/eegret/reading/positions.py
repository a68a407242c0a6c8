"""Where each scalp channel sits: by a given cap, by the file, or by its name."""

from functools import cache
from pathlib import Path

import mne
import numpy as np

from eegret.arrays import FloatArray
from eegret.channels import MIN_CHANNELS, Channel
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.numerics.sphere import HEAD_RADIUS_M, fit_sphere, unit_directions
from eegret.wording import listing, suggestion

Positions = dict[str, FloatArray]
"""Metres in the head frame, by name in lower case."""

_STANDARD = "colin27_1005"
# Caps whose whole set of labels no other cap shares.
_KNOWN_BY_LABELS = ("biosemi128", "biosemi160", "biosemi256", "GSN-HydroCel-129")
_MAX_DISAGREEMENT_DEG = 35


def standard_names() -> list[str]:
    return list(_builtin(_STANDARD).ch_names)


def load_cap(name_or_path: str | Path) -> Positions:
    """The positions of one of MNE's caps, or those in a file."""
    caps = {name.lower(): name for name in mne.channels.get_builtin_montages()}
    # MNE's former name for these caps is the one that most scripts and papers use.
    wanted = str(name_or_path).lower().replace("standard_", "colin27_")
    if wanted in caps:
        return _in_head_frame(_builtin(caps[wanted]))
    path = Path(name_or_path)
    if not path.is_file():
        hint = suggestion(str(name_or_path), caps.values())
        raise ReadError(f"There is no cap named {name_or_path}, and no such file.{hint}")
    try:
        return _head_sized(_in_head_frame(mne.channels.read_custom_montage(path, verbose="error")))
    except Exception as error:  # MNE's readers raise every kind of error on a damaged file.
        raise ReadError(
            f"No positions could be read from {path.name} ({error}). "
            "Give a .locs, .sfp, .elc or .bvef file, or a cap's name."
        ) from error


def place_channels(
    channels: list[Channel], stored: list[FloatArray], cap: Positions | None
) -> tuple[list[Channel], list[Finding]]:
    """Give scalp channels their positions. `stored` are the file's own, NaN or 0 if unknown.

    A few channels with no position stop being scalp channels. If most have none, that is a
    question for the owner.
    """
    scalp = [channel.name.lower() for channel in channels if channel.type == "eeg"]
    findings: list[Finding] = []
    if cap is None:
        own = {
            channel.name.lower(): position
            for channel, position in zip(channels, stored, strict=True)
            if channel.type == "eeg" and np.isfinite(position).all() and position.any()
        }
        cap = _best_positions(scalp, _head_sized(own), findings)

    unplaced = [c.name for c in channels if c.type == "eeg" and c.name.lower() not in cap]
    if len(unplaced) > len(scalp) / 2:
        message = (
            f"{len(unplaced)} of {len(scalp)} channels have no known position "
            f"({listing(unplaced, most=5)}). Name the cap or a file of positions with "
            "`eegret run --montage`, or save the recording with its positions or 10-20 names."
        )
        return channels, [Finding(code="no_positions", message=message, level="question")]
    if unplaced:
        message = f"These channels have no known position, and are left as is: {listing(unplaced)}."
        findings.append(Finding(code="unplaced_channels", message=message, level="warning"))
    return [_placed(channel, cap) for channel in channels], findings


def _placed(channel: Channel, cap: Positions) -> Channel:
    if channel.type != "eeg":
        return channel
    if (position := cap.get(channel.name.lower())) is None:
        return Channel(name=channel.name, type="misc")
    return Channel(name=channel.name, type="eeg", position=tuple(position.tolist()))


def _best_positions(scalp: list[str], own: Positions, findings: list[Finding]) -> Positions:
    for name in _KNOWN_BY_LABELS:
        if not own and set(scalp) == set(map(str.lower, _builtin(name).ch_names)):
            findings.append(Finding(code="cap", message=f"The labels are those of the cap {name}."))
            return _in_head_frame(_builtin(name))

    standard = _in_head_frame(_builtin(_STANDARD))
    named = [name for name in scalp if name in standard]
    if len(named) <= len(scalp) / 2:  # A few matches are chance: many caps have a C3 or an A1.
        return own
    if len(own) < len(named):
        return standard
    shared = [name for name in named if name in own]
    if len(shared) >= MIN_CHANNELS:
        ours, theirs = (unit_directions(np.array([p[n] for n in shared])) for p in (own, standard))
        if np.median(np.vecdot(ours, theirs)) < np.cos(np.radians(_MAX_DISAGREEMENT_DEG)):
            message = "The file's positions contradict the channels' names. The names were trusted."
            findings.append(Finding(code="positions_replaced", message=message, level="warning"))
            return standard
    return own


def _head_sized(positions: Positions) -> Positions:
    """Positions in any unit, brought to a head's size if they are not in metres."""
    points = np.array(list(positions.values()))
    if len(np.unique(points, axis=0)) < MIN_CHANNELS:
        return {}
    radius = fit_sphere(points)[1]
    scale = 1.0 if 0.04 < radius < 0.15 else HEAD_RADIUS_M / radius
    return {name: scale * position for name, position in positions.items()}


def _in_head_frame(montage: mne.channels.DigMontage) -> Positions:
    transform = mne.channels.compute_native_head_t(montage, on_missing="ignore", verbose="error")
    return {
        name.lower(): mne.transforms.apply_trans(transform, position)
        for name, position in montage.get_positions()["ch_pos"].items()
        if np.isfinite(position).all()
    }


@cache
def _builtin(name: str) -> mne.channels.DigMontage:
    return mne.channels.make_standard_montage(name)

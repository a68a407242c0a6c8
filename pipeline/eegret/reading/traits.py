"""What the signal itself says of its mains, reference and earlier processing."""

from dataclasses import dataclass, field

import numpy as np

from eegret.channels import Layout
from eegret.findings import Finding, Level
from eegret.numerics.sphere import unit_directions
from eegret.reading.caps import STANDARD, cap_positions, is_egi_reference
from eegret.reading.excerpt import Excerpt
from eegret.reading.labels import standard_names
from eegret.reading.opened import Opened
from eegret.sites import SiteProfile
from eegret.wording import listing

_USUAL_REFERENCES = ("Cz", "FCz", "CPz", "Fz")


@dataclass
class Traits:
    line_freq: float | None
    highpass_hz: float | None
    lowpass_hz: float | None
    reference: int | None = None
    """The row of the online reference, if it is stored as a flat channel."""
    rank: int | None = None
    findings: list[Finding] = field(default_factory=list)

    def note(self, code: str, message: str, level: Level = "info") -> None:
        self.findings.append(Finding(code=code, message=message, level=level))


def find_traits(
    opened: Opened, layout: Layout, excerpt: Excerpt | None, profile: SiteProfile
) -> Traits:
    """`excerpt` is None if the recording has no scalp channel or no signal."""
    traits = Traits(profile.line_freq or opened.line_freq, opened.highpass_hz, opened.lowpass_hz)
    if excerpt is None or not excerpt.live.any():
        return traits
    _mains(traits, excerpt.mains(), profile.line_freq)
    _band(traits, excerpt)
    _reference(traits, excerpt, layout, opened, profile)
    _rank(traits, excerpt)
    if bridges := excerpt.bridges():
        groups = listing(" = ".join(layout.names[row] for row in layout.scalp[g]) for g in bridges)
        message = (
            f"These electrodes carry the same signal, as gel between them would cause: {groups}."
        )
        names = tuple(layout.names[row] for group in bridges for row in layout.scalp[group])
        traits.findings.append(
            Finding(code="bridged", message=message, level="warning", channels=names)
        )
    return traits


def _mains(traits: Traits, found: float | None, given: float | None) -> None:
    """A person's word outranks the spectrum, and the spectrum outranks a header's default."""
    if given and found and abs(given - found) > 1:
        message = f"The mains was given as {given:g} Hz, but the spectrum peaks at {found:g} Hz."
        traits.note("mains_differs", message, "warning")
    elif found and not given:
        traits.line_freq = found
        traits.note("mains", f"The spectrum shows {found:g} Hz mains.")


def _band(traits: Traits, excerpt: Excerpt) -> None:
    """A header's figure is exact, so it stands unless the spectrum shows a narrower band."""
    filters = []
    if (highpass := excerpt.highpass_hz()) and highpass > 3 * (traits.highpass_hz or 0):
        traits.highpass_hz = highpass
        filters.append(f"a high-pass near {highpass:.2g} Hz")
    if (lowpass := excerpt.lowpass_hz()) and lowpass < (traits.lowpass_hz or np.inf) / 1.5:
        traits.lowpass_hz = lowpass
        filters.append(f"a low-pass near {lowpass:g} Hz")
    if filters:
        traits.note("filtered", f"The spectrum shows an earlier filter: {listing(filters)}.")


def _reference(
    traits: Traits, excerpt: Excerpt, layout: Layout, opened: Opened, profile: SiteProfile
) -> None:
    stated = profile.reference or opened.reference
    named = standard_names([stated], profile)[0].casefold() if stated else None
    flat = np.flatnonzero(~excerpt.live).tolist()
    n_scalp = len(layout.scalp)
    for index in flat:
        row = int(layout.scalp[index])
        name = layout.names[row]
        # E65 is an ordinary electrode on the larger nets.
        is_egi = is_egi_reference(name) and not (name[1:].isdigit() and int(name[1:]) < n_scalp)
        if name.casefold() in (named, "ref") or is_egi:
            traits.reference = row
            message = f"{name} is flat because it was the reference. Re-referencing recovers it."
            traits.note("reference", message)
            return
    if (
        not named
        and layout.is_placed
        and (likely := _likely_reference(excerpt, layout)) is not None
    ):
        traits.reference = int(layout.scalp[likely])
        traits.note(
            "reference",
            f"{layout.names[traits.reference]} is flat, and the others are weakest around it, so "
            "it was taken for the reference and recovered. If it was dead instead, reject it. "
            "Stating the reference in the site's profile ends the doubt.",
            "warning",
        )


def _likely_reference(excerpt: Excerpt, layout: Layout) -> int | None:
    """The constant channel at which the field is weakest, unless an unstored site beats it."""
    constant = np.flatnonzero(excerpt.constant)
    standard = cap_positions(STANDARD)
    usual = dict(zip(standard, unit_directions(np.array([*standard.values()])), strict=True))
    rivals = [usual[name] for name in _USUAL_REFERENCES if name not in layout.scalp_rows]
    # On a cap with other names, an electrode may stand at a usual site already.
    directions = layout.directions[layout.scalp]
    rivals = [site for site in rivals if (directions @ site).max() < np.cos(np.radians(8))]
    if not constant.size or not excerpt.has_common_signal():
        return None
    power = excerpt.power_at(np.array([*directions[constant], *rivals]), directions)
    if (best := int(power.argmin())) >= len(constant):
        return None
    is_usual = layout.names[layout.scalp[constant[best]]] in _USUAL_REFERENCES
    return int(constant[best]) if power[best] < (1.0 if is_usual else 0.3) else None


def _rank(traits: Traits, excerpt: Excerpt) -> None:
    traits.rank, n_live = excerpt.rank(), int(excerpt.live.sum())
    if averaged := excerpt.is_average_referenced():
        traits.note("average_referenced", "The recording is already in the average reference.")
    if traits.rank and traits.rank < n_live - averaged:
        traits.note(
            "low_rank",
            f"The {n_live} channels hold only {traits.rank} independent signals, as after "
            "interpolation or ICA. No more components than that are fitted.",
        )

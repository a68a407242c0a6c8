"""What the signal itself says of its unit, mains, reference and earlier processing."""

from dataclasses import dataclass, field

import numpy as np

from eegret.arrays import MICROVOLTS
from eegret.channels import Layout
from eegret.findings import Finding, Level
from eegret.reading.caps import is_egi_reference
from eegret.reading.excerpt import Excerpt
from eegret.reading.labels import standard_names
from eegret.reading.opened import Opened
from eegret.sites import VOLTS, SiteProfile
from eegret.wording import listing

# Wider than any EEG, yet narrow enough that a factor of 1,000 takes ordinary EEG outside it.
_PLAUSIBLE_SD_UV = (0.15, 3000.0)
_USUAL_REFERENCES = ("Cz", "FCz", "CPz", "Fz")


def is_plausible(sd_uv: float) -> bool:
    return _PLAUSIBLE_SD_UV[0] < sd_uv < _PLAUSIBLE_SD_UV[1]


@dataclass
class Traits:
    line_freq: float | None
    highpass_hz: float | None
    lowpass_hz: float | None
    gain: float = 1.0
    """Brings the potentials to volts."""
    sizes_uv: dict[str, float] = field(default_factory=dict)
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
    if excerpt is None or not excerpt.typical_sd:
        return traits
    _scale(
        traits,
        excerpt,
        float(np.median([opened.channels[r].unit_v for r in layout.scalp])),
        profile,
    )
    _mains(traits, excerpt.mains(), profile.line_freq)
    _band(traits, excerpt)
    _reference(traits, excerpt, layout, opened, profile)
    _rank(traits, excerpt)
    if bridges := excerpt.bridges():
        groups = listing(" = ".join(layout.names[row] for row in layout.scalp[g]) for g in bridges)
        traits.note(
            "bridged",
            f"These electrodes carry the same signal, as gel between them would cause: {groups}.",
            "warning",
        )
    return traits


def _scale(traits: Traits, excerpt: Excerpt, unit_v: float, profile: SiteProfile) -> None:
    sd_uv = MICROVOLTS * excerpt.typical_sd
    traits.sizes_uv = {unit: sd_uv * volts / unit_v for unit, volts in VOLTS.items()}
    if is_plausible(sd_uv):
        return
    unit = next((unit for unit, volts in VOLTS.items() if excerpt.typical_sd >= volts), "nV")
    number = np.format_float_positional(
        excerpt.typical_sd / VOLTS[unit], precision=2, fractional=False, trim="-"
    )
    size = f"As stored, the channels vary by about {number} {unit}, which no EEG does"
    if profile.unit and is_plausible(traits.sizes_uv[profile.unit]):
        traits.gain = VOLTS[profile.unit] / unit_v
        traits.note("unit", f"{size}. The numbers were taken as {profile.unit}.")
    elif profile.unit and np.isclose(VOLTS[profile.unit], unit_v, atol=0):
        traits.note("odd_scale", f"{size}, but the unit was confirmed.", "warning")
    else:
        likely = [unit for unit, uv in traits.sizes_uv.items() if is_plausible(uv)]
        hint = f" They would fit {' or '.join(likely)}." if likely else ""
        message = f"{size}, so the file's unit is wrong or missing. Which unit are its numbers in?"
        traits.note("implausible_scale", message + hint, "question")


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
        is_it = name.casefold() == named or is_egi or name.casefold() == "ref"
        if not is_it and not named and excerpt.constant[index] and layout.is_placed:
            directions = layout.directions[layout.scalp]
            usual = name in _USUAL_REFERENCES
            is_it = excerpt.looks_like_reference(index, directions, is_usual=usual)
        if is_it:
            traits.reference = row
            message = f"{name} is flat because it was the reference. Re-referencing recovers it."
            traits.note("reference", message)
            return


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

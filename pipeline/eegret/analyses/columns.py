"""The tables of an analysis: their columns, and what each means."""

from typing import Literal

from eegret.analyses.spools import TableFacts
from eegret.exports.sheets import Column

_Kind = Literal["text", "integer", "number"]
_IN_UNIT = "in the row's unit"
_MEANINGS: dict[str, tuple[_Kind, str]] = {
    "recording": ("text", "The recording."),
    "participant": ("text", "The participant's id, which holds only within their site."),
    "site": ("text", "The site."),
    "subject": ("text", "The participant, unique over all sites. Use it as the id in statistics."),
    "group": ("text", "The participant's group."),
    "task": ("text", "The task."),
    "session": ("text", "The session. Where recordings are pooled, only if they are kept apart."),
    "analysis": ("text", "The analysis."),
    "condition": (
        "text",
        "The condition, or a difference wave, which is measured like a condition.",
    ),
    "measure": ("text", "What was measured. The methods text defines it."),
    "region": ("text", "The channel, cluster or region, or GFP for global field power."),
    "value": ("number", f"The measure, {_IN_UNIT}. An empty cell is missing."),
    "unit": ("text", "The unit. A ratio is a band's amplitude per hertz over that at 1 to 30 Hz."),
    "trials": (
        "integer",
        "How many trials were averaged, or at rest segments. A difference has none.",
    ),
    "sme": ("number", f"The standardised measurement error of an ERP's value, {_IN_UNIT}."),
    "interpolated": (
        "number",
        "The share of the region's channels, from 0 to 1, that were interpolated throughout a "
        "recording. Repairs of single epochs or stretches do not count.",
    ),
    "remark": ("text", "Why the value is missing, or to be read with care."),
    "epoch": ("integer", "The epoch's number before rejection, from 0, as in the cleaned epochs."),
    "onset": ("number", "From the source's first sample to the trial's time zero."),
    "channel": ("text", "The channel."),
    "band": ("text", "The band's name."),
    "low_hz": ("number", "The band's lower edge."),
    "high_hz": ("number", "The band's upper edge."),
    "power": ("number", f"The integral of Welch's spectrum over the band, {_IN_UNIT}."),
    "participants": ("integer", "How many participants have a value."),
    "mean": ("number", f"Over participants, {_IN_UNIT}."),
    "sd": ("number", f"The sample standard deviation over participants, {_IN_UNIT}."),
    "se": ("number", f"The standard error of the mean, {_IN_UNIT}."),
    "among": ("text", "Whether the row is of all participants, or of one group."),
    "machine": ("number", f"The measure as the machine alone left the recordings, {_IN_UNIT}."),
    "reviewed": ("number", f"The measure after review, {_IN_UNIT}."),
    "change": ("number", f"The reviewed value less the machine's, {_IN_UNIT}."),
    "was_changed": ("integer", "1 if a reviewer changed one of these recordings, and else 0."),
    "changed": ("integer", "How many of those had a recording changed. The others agree fully."),
    "r": ("number", "Pearson's correlation of the machine's values with the reviewed ones."),
    "mean_change": ("number", f"The mean of the reviewed value less the machine's, {_IN_UNIT}."),
    "largest_change": ("number", f"The largest absolute change, {_IN_UNIT}."),
    "verdict": ("text", "The signer's verdict, or else the machine's rating."),
    "checked": ("text", "Whether it is signed, accepted under supervision, or unsigned."),
    "included": ("integer", "1 if the recording is in the analysis, and else 0."),
    "by_rules": ("integer", "1 if the rules alone would include it, and else 0."),
    "decided_by": ("text", "The rules, or the person who overrode them."),
    "reason": ("text", "Why it is excluded, or the reason that a person gave."),
    "outlier": ("integer", "1 if FASTER's test flags the participant. Empty if it was not made."),
    "clean_s": ("number", "The time that its trials or segments cover."),
    "evidence": ("text", "What each rule found."),
}
_UNITS = {"onset": "s", "clean_s": "s", "low_hz": "Hz", "high_hz": "Hz"}
_WHO = "subject participant site group"
_WHAT = "task session condition measure region"


def columns(names: str) -> tuple[Column, ...]:
    return tuple(
        Column(name=name, kind=kind, unit=_UNITS.get(name, ""), meaning=meaning)
        for name in names.split()
        for kind, meaning in [_MEANINGS[name]]
    )


def _table(name: str, title: str, names: str) -> TableFacts:
    return TableFacts(name=name, title=title, columns=columns(names))


MEASURES = _table(
    "measures-long",
    "Each included recording's measures",
    "recording participant site condition measure region value unit "
    "analysis subject group task session trials sme interpolated remark",
)
MEANS = _table(
    "means-long",
    "Each participant's measures, with their recordings pooled",
    f"{_WHO} {_WHAT} value unit trials sme interpolated remark",
)
WIDE = _table("means-wide", "The participants' measures, with a row for each participant", _WHO)
DESCRIPTIVES = _table(
    "descriptives",
    "Means and spreads over participants",
    f"among group {_WHAT} participants mean sd se unit",
)
TRIALS = _table(
    "trials-long", "Each trial's measures", f"recording {_WHO} {_WHAT} epoch onset value unit"
)
BAND_POWERS = _table(
    "band-powers",
    "Each channel's power in each band",
    f"recording {_WHO} task session condition channel band low_hz high_hz power unit remark",
)
CHANGES = _table(
    "review-changes",
    "Each measure from the machine alone, beside the reviewed one",
    f"{_WHO} {_WHAT} machine reviewed change unit was_changed",
)
CORRELATIONS = _table(
    "review-correlations",
    "How the machine's measures agree with the reviewed ones",
    f"{_WHAT} participants changed r mean_change largest_change unit",
)
INCLUSION = _table(
    "inclusion",
    "Which recordings are included, and why",
    f"recording {_WHO} task session included by_rules decided_by reason verdict checked outlier "
    "trials clean_s evidence",
)

"""Problems, and what a technician can do about each."""

from collections.abc import Iterable, Iterator

from eegret.findings import Finding
from eegret.values import Value


class Advice(Value):
    code: str
    problem: str
    remedy: str


_TRIGGERS = (
    "Check the trigger cable, and that markers appear in the recording program. Start recording "
    "before the task, and stop after its end."
)
_WHOLE = "Stop the recording before you copy it, and send all its files together."
_REFERENCE = "Check that electrode's contact first of all, since every channel depends on it."
_REMEDIES = {
    "protocol_channels": "Check the cap, and the channel list in the recording program. If the "
    "channels only have other names, rename them in the site's profile.",
    "protocol_rate": "Set the sampling rate in the recording program, and export without "
    "resampling.",
    "protocol_length": "Time the block, and check that the file is the right one and whole.",
    "protocol_events": _TRIGGERS,
    "event_absent": _TRIGGERS,
    "event_missing": _TRIGGERS,
    "events_outside": _WHOLE,
    "no_markers": _WHOLE,
    "companion_missing": _WHOLE,
    "truncated": _WHOLE,
    "part_short": "Keep recording until the block has ended.",
    "clipping": "Let the electrodes settle before you start, or widen the amplifier's range.",
    "cms_out_of_range": "Check the contact and the leads of CMS and DRL.",
    "flat_reference": _REFERENCE,
    "noisy_reference": _REFERENCE,
    "mains_differs": "Correct the mains in the site's profile.",
}


def advise_on(findings: Iterable[Finding]) -> Iterator[Advice]:
    """On the findings that a site can do something about. Those with one remedy go together."""
    groups: dict[str, list[Finding]] = {}
    for finding in findings:
        if remedy := _REMEDIES.get(finding.code):
            groups.setdefault(remedy, []).append(finding)
    for remedy, group in groups.items():
        problem = " ".join(dict.fromkeys(finding.message for finding in group))
        yield Advice(code=group[0].code, problem=problem, remedy=remedy)

"""Time and channels that are known to be bad before any step has looked at them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from eegret.channels import Layout
from eegret.findings import Finding
from eegret.reading.labels import standard_names
from eegret.reading.opened import Opened
from eegret.reading.recording import Fault
from eegret.reading.survey import Runs, Survey
from eegret.sites import SiteProfile
from eegret.timeline import Gap, Timeline
from eegret.wording import counted, listing

# An amplifier is already distorting on its way to the rail, and a filter spreads the corner.
_AROUND_CLIPPING_S = 0.25
_MAX_CLIPPED_SHARE = 0.1


@dataclass
class Faults:
    channels: dict[str, Fault] = field(default_factory=dict)
    spans: dict[tuple[int, int], Fault] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def timeline_of(opened: Opened, seen: Survey, origin: int) -> Timeline:
    gaps: list[Gap] = []
    for gap in sorted(opened.marks.gaps + seen.gaps, key=lambda gap: gap.start):
        if gaps and gap.start <= gaps[-1].stop:
            gaps[-1] = gaps[-1].model_copy(update={"stop": max(gap.stop, gaps[-1].stop)})
        else:
            gaps.append(gap)
    return Timeline(
        sfreq=opened.sfreq,
        n_samples=opened.n_samples,
        origin=origin,
        events=tuple(e for e in opened.marks.events if 0 <= e.sample < opened.n_samples),
        breaks=tuple(sorted(opened.marks.breaks)),
        gaps=tuple(gaps),
    )


def known_faults(
    opened: Opened, seen: Survey, layout: Layout, timeline: Timeline, by_site: Sequence[str]
) -> Faults:
    faults = Faults(findings=list(_time_findings(timeline, is_epoched=bool(opened.epochs))))
    if seen.dead.size:
        names = listing(layout.names[row] for row in seen.dead)
        message = f"These channels are mostly not numbers, and were read as flat: {names}."
        faults.findings.append(Finding(code="dead_channels", message=message, level="warning"))
    _add_clipping(faults, seen, layout, timeline)
    if marked := opened.marks.bad_spans:
        message = f"The file marks {counted(len(marked), 'span')} as bad. They are rejected."
        faults.findings.append(Finding(code="marked_bad", message=message))
    faults.spans |= dict.fromkeys(sorted(opened.marks.bad_spans), "marked_in_file")
    for name, stored in zip(layout.names, opened.channels, strict=True):
        if stored.bad:
            faults.channels[name] = "marked_in_file"

    rows = {stored.label.casefold(): row for row, stored in enumerate(opened.channels)}
    rows |= {name.casefold(): row for row, name in enumerate(layout.names)}
    for typed in by_site:
        spellings = (typed.strip(), *standard_names([typed], SiteProfile()))
        row = next((rows[s.casefold()] for s in spellings if s.casefold() in rows), None)
        if row is not None and layout.channels[row].type == "eeg":
            faults.channels[layout.names[row]] = "marked_by_site"
        else:
            message = f"{typed} was given as a bad channel, but no scalp channel has that name."
            faults.findings.append(
                Finding(code="unknown_channel", message=message, level="warning")
            )
    return faults


def _add_clipping(faults: Faults, seen: Survey, layout: Layout, timeline: Timeline) -> None:
    """A channel that clips now and then costs that time. One that clips often is itself bad."""
    around = round(_AROUND_CLIPPING_S * timeline.sfreq)
    spans: Runs = []
    for row, runs in seen.clipped.items():
        if row in seen.dead:
            continue
        widened = _merged(
            [(max(0, a - around), min(b + around, timeline.n_samples)) for a, b in runs]
        )
        often = sum(b - a for a, b in widened) > _MAX_CLIPPED_SHARE * timeline.n_samples
        if often and len(seen.clipped) < len(layout.scalp) / 2:
            faults.channels[layout.names[row]] = "clipped"
        else:
            spans += widened
    faults.spans |= dict.fromkeys(_merged(spans), "clipped")
    if faults.channels or faults.spans:
        names = listing(layout.names[row] for row in seen.clipped)
        seconds = sum(stop - start for start, stop in faults.spans) / timeline.sfreq
        rejected = [*faults.channels, *[f"{seconds:.3g} s"] * bool(faults.spans)]
        message = (
            f"The signal sticks at its limit on {names}. Rejected for it: {listing(rejected)}."
        )
        faults.findings.append(Finding(code="clipping", message=message, level="warning"))


def _merged(runs: Runs) -> Runs:
    merged: Runs = []
    for start, stop in sorted(runs):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(stop, merged[-1][1]))
        else:
            merged.append((start, stop))
    return merged


def _time_findings(timeline: Timeline, *, is_epoched: bool) -> Iterator[Finding]:
    for reason in dict.fromkeys(gap.reason for gap in timeline.gaps):
        gaps = [gap for gap in timeline.gaps if gap.reason == reason]
        seconds = sum(gap.stop - gap.start for gap in gaps) / timeline.sfreq
        places = listing((f"{gap.start / timeline.sfreq:.2f} s" for gap in gaps), most=4)
        yield Finding(
            code="gap", message=f"{seconds:.3g} s were left out, for {reason} at {places}."
        )
    if timeline.breaks and not is_epoched:
        message = (
            f"The recording has {counted(len(timeline.breaks), 'break')}. No filter reaches "
            "across one, and epochs that do are rejected."
        )
        yield Finding(code="breaks", message=message)

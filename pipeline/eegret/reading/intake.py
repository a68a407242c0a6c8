"""`read`: from files or an MNE object to a recording, with a finding for each correction."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import mne
import numpy as np

from eegret.arrays import FloatArray
from eegret.channels import Layout
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.limits import Limits
from eegret.reading.arranging import cut, joined, with_events
from eegret.reading.caps import cap_profile
from eegret.reading.excerpt import Excerpt
from eegret.reading.faults import known_faults, timeline_of
from eegret.reading.formats import open_source
from eegret.reading.formats.editing import each_event_once
from eegret.reading.labels import is_quotable, standard_names
from eegret.reading.opened import Opened, StoredChannel, from_raw
from eegret.reading.positions import place_channels
from eegret.reading.recording import Recording
from eegret.reading.resuming import carried_over
from eegret.reading.scale import in_volts
from eegret.reading.survey import is_number, survey
from eegret.reading.traits import find_traits
from eegret.reading.trials import TrialTable
from eegret.sites import SiteProfile
from eegret.tables import Table, read_table
from eegret.tasks import Part
from eegret.values import lasting_sha256

Source: TypeAlias = str | Path | mne.io.BaseRaw


def read(
    source: Source | Sequence[Source],
    *,
    montage: str | Path | None = None,
    line_freq: float | None = None,
    profile: SiteProfile | None = None,
    part: Part | None = None,
    bad_channels: Sequence[str] = (),
    trials: str | Path | Table | None = None,
) -> Recording:
    """Open a recording. Its samples stay on disk until they are needed.

    Parameters
    ----------
    source
        A file in any of the formats, or MNE's `Raw`, which is never changed. Several are joined
        in the order given, with a break between.
    montage
        The name of one of MNE's caps, or a file of positions. By default the positions are the
        source's own, or else those that its labels imply.
    line_freq
        The mains frequency in Hz. By default it is found from the spectrum.
    profile
        What the site's files don't say. `montage` and `line_freq` outrank it.
    part
        The stretch to take. By default all.
    bad_channels
        Channels that are known to be bad. They are rejected, as decisions like any other.
    trials
        A CSV or TSV file with a row for each trial, in place of one that lies beside the source.

    Returns
    -------
    Recording
        Its `findings` tell what was corrected, and what is in doubt.

    Raises
    ------
    EegretError
        If the source cannot be read, joined or cut. A recording that only raises a question is
        returned, with that finding.
    """
    if line_freq is not None and not 10 <= line_freq <= 500:
        raise ReadError(f"The mains cannot be {line_freq:g} Hz. It is usually 50 or 60.")
    profile = (profile or SiteProfile()).under(SiteProfile(line_freq=line_freq))
    if montage:
        profile = profile.under(cap_profile(montage))

    sources = source if isinstance(source, list | tuple) else [source]
    if not sources:
        raise ReadError("The list of sources is empty. Check the paths or their pattern.")
    bad_channels = [bad_channels] if isinstance(bad_channels, str) else bad_channels
    trials = read_table(Path(trials)) if isinstance(trials, str | Path) else trials
    files = [_open(one) for one in sources]
    if resumed := next((file.resumed for file in files if file.resumed), None):
        if len(files) > 1 or trials or (part and part != Part()):
            raise ReadError(
                "This is the signal after a stage, which is joined and cut already, and has its "
                "trials. Give it by itself, or start from the source."
            )
        # The site's profile has been applied, and a trigger delay must not count twice.
        opened = with_events(files[0], SiteProfile())
        opened = replace(opened, line_freq=profile.line_freq or opened.line_freq)
        seen = _recording(opened, SiteProfile(line_freq=opened.line_freq), 0, bad_channels, None)
        return carried_over(resumed, opened, seen)

    files = [in_volts(with_events(file, profile), profile) for file in files]
    opened, origin = joined(files), 0
    table = TrialTable.of(
        [(trials, opened.n_samples)] if trials else [(f.trials, f.n_samples) for f in files],
        sfreq=opened.sfreq,
        delay_ms=profile.trigger_delay_ms,
    )
    if trials:  # Whatever is wrong with a table beside the source no longer matters.
        opened = replace(
            opened, findings=tuple(f for f in opened.findings if f.code != "trial_table")
        )
    if part and part != Part():
        opened, origin = cut(opened, part)
    return _recording(_with_reference(opened, profile), profile, origin, bad_channels, table)


def _open(source: object) -> Opened:
    if isinstance(source, mne.io.BaseRaw):
        return each_event_once(from_raw("MNE", source))
    if isinstance(source, str | Path):
        return open_source(Path(source), Limits.from_environment())
    raise TypeError(f"source must be a path or an mne.io.Raw, got {type(source).__name__}.")


def _with_reference(opened: Opened, profile: SiteProfile) -> Opened:
    """With a channel of zeros for the site's reference, if the file has left that out."""
    if not profile.reference:
        return opened
    longer = (*opened.channels, StoredChannel(profile.reference))
    names = standard_names([channel.label for channel in longer], profile)
    added = place_channels(longer, profile)[0][-1]
    if names[-1] != standard_names([profile.reference], profile)[0]:  # It is there already.
        return opened
    if not (added.position or added.mastoid):
        message = f"The reference {added.name} has no known position, so it was not added."
        finding = Finding(code="reference_unplaced", message=message)
        return replace(opened, findings=(*opened.findings, finding))
    return replace(
        opened,
        channels=longer,
        samples=lambda start, stop: np.pad(opened.samples(start, stop), [(0, 1), (0, 0)]),
    )


def _recording(
    opened: Opened,
    profile: SiteProfile,
    origin: int,
    bad_channels: Sequence[str],
    trials: TrialTable | None,
) -> Recording:
    channels, channel_findings = place_channels(opened.channels, profile)
    layout = Layout(tuple(channels))
    seen = survey(opened, layout)
    timeline = timeline_of(opened, seen, origin)

    def stored(start: int, stop: int) -> FloatArray:
        block = opened.samples(start, stop)
        block[~is_number(block)] = 0
        block[seen.dead] = 0
        return block

    has_signal = layout.scalp.size and timeline.pieces()
    excerpt = Excerpt(stored, timeline, layout.scalp) if has_signal else None
    traits = find_traits(opened, layout, excerpt, profile)
    if traits.reference is not None:
        channels[traits.reference] = channels[traits.reference].model_copy(
            update={"reference": True}
        )
        layout = Layout(tuple(channels))
    faults = known_faults(opened, seen, layout, timeline, bad_channels)

    known_bad = faults.channels, sorted(faults.spans.items())
    facts = (seen.sha256, channels, timeline, traits.line_freq, known_bad, trials)
    return Recording(
        format=opened.format,
        layout=layout,
        timeline=timeline,
        line_freq=traits.line_freq,
        highpass_hz=traits.highpass_hz,
        lowpass_hz=traits.lowpass_hz,
        rank=traits.rank,
        bad_channels=faults.channels,
        bad_spans=faults.spans,
        stored_epochs=opened.epochs,
        trials=trials,
        sizes_uv=opened.sizes_uv,
        findings=(
            *_by_names(opened, layout),
            *channel_findings,
            *traits.findings,
            *faults.findings,
        ),
        sha256=lasting_sha256(*facts),
        read=stored,
    )


def _by_names(opened: Opened, layout: Layout) -> Iterator[Finding]:
    """A reader's findings call channels by their labels, in which there may be a person's name."""
    pairs = zip(opened.channels, layout.names, strict=True)
    names = {stored.label: name for stored, name in pairs if not is_quotable(stored.label, name)}
    for finding in opened.findings:
        message = finding.message
        for label in sorted(names, key=len, reverse=True):
            message = message.replace(label, names[label])
        yield finding.model_copy(update={"message": message})

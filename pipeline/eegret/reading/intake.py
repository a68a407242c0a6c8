"""`read`: from a file or an MNE object to a recording, with a finding for each correction."""

import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path

import mne
import numpy as np

from eegret.arrays import MICROVOLTS, FloatArray, IntArray
from eegret.channels import Layout
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.reading.events import Marks, read_annotations, trigger_events
from eegret.reading.formats import open_source
from eegret.reading.labels import name_channels
from eegret.reading.opened import Opened
from eegret.reading.positions import load_cap, place_channels, standard_names
from eegret.reading.recording import Recording
from eegret.reading.survey import Survey, survey
from eegret.timeline import Gap, Timeline
from eegret.wording import counted, listing

_MEG = ("mag", "grad", "ref_meg", "chpi", "ias", "syst", "exci")
# From the quietest filtered EEG to the drift of a DC amplifier.
_PLAUSIBLE_SD_UV = (0.05, 50_000.0)
_BIOSEMI_TRIGGER_BITS = 0xFFFF


def read(
    source: str | Path | mne.io.BaseRaw,
    *,
    montage: str | Path | None = None,
    line_freq: float | None = None,
) -> Recording:
    """Open a recording. Its samples stay on disk until they are needed.

    Parameters
    ----------
    source
        An EDF, BDF, BrainVision (`.vhdr`), EEGLAB (`.set`) or FIF file, or MNE's `Raw`, which
        is never changed.
    montage
        The name of one of MNE's caps, or a file of positions. By default the positions are the
        source's own, or else those of the channels' names.
    line_freq
        The mains frequency in Hz. By default it is found from the spectrum.

    Raises
    ------
    ReadError
        If the source cannot be read. One that only raises a question is returned, with a finding.
    """
    if line_freq is not None and not 10 <= line_freq <= 500:
        raise ReadError(f"The mains cannot be {line_freq:g} Hz. It is usually 50 or 60.")
    if isinstance(source, mne.io.BaseRaw):
        opened = Opened("MNE", source)
    elif isinstance(source, str | Path):
        opened = open_source(Path(source))
    else:
        raise TypeError(f"source must be a path or an mne.io.Raw, got {type(source).__name__}.")
    raw, sfreq = opened.raw, float(opened.raw.info["sfreq"])

    picks = np.flatnonzero(~np.isin(raw.get_channel_types(), _MEG))
    layout, channel_findings = _layout(raw, picks, montage)
    samples = _sample_reader(opened, picks, layout)
    triggers = _trigger_rows(layout)
    seen = survey(samples, (len(picks), raw.n_times), sfreq, scalp=layout.scalp, triggers=triggers)

    marks = read_annotations(raw)
    for values in seen.triggers:
        mask = _BIOSEMI_TRIGGER_BITS if opened.format == "BDF" else None
        marks.events += trigger_events(values, sfreq, mask=mask)
    timeline = _timeline(marks, seen, sfreq, int(raw.n_times))
    marked = [row for row, pick in enumerate(picks) if raw.ch_names[pick] in raw.info["bads"]]
    bad_channels = tuple(layout.names[row] for row in marked)
    bad_spans = tuple(sorted(marks.bad_spans))
    mains, mains_findings = _mains(line_freq, seen.line_freq, raw.info["line_freq"])
    facts = (seen.sha256, layout.channels, timeline, mains, bad_channels, bad_spans)

    def without_dead_channels(start: int, stop: int) -> FloatArray:
        block = samples(start, stop)
        block[seen.dead] = 0
        return block

    return Recording(
        format=opened.format,
        layout=layout,
        timeline=timeline,
        line_freq=mains,
        highpass_hz=raw.info["highpass"] if 0 < raw.info["highpass"] < sfreq / 2 else None,
        lowpass_hz=raw.info["lowpass"] if 0 < raw.info["lowpass"] < sfreq / 2 else None,
        bad_channels=bad_channels,
        bad_spans=bad_spans,
        findings=(
            *opened.findings,
            *channel_findings,
            *_signal_findings(seen, layout, timeline, n_marked=len(marks.events)),
            *mains_findings,
        ),
        sha256=hashlib.sha256(repr(facts).encode()).hexdigest(),
        _samples=without_dead_channels,
    )


def _layout(
    raw: mne.io.BaseRaw, picks: IntArray, montage: str | Path | None
) -> tuple[Layout, list[Finding]]:
    if not picks.size or not raw.n_times:
        raise ReadError("The recording holds no EEG samples. Check that this is the right file.")
    labels = [raw.ch_names[pick] for pick in picks]
    channels, findings = name_channels(labels, raw.get_channel_types(picks), standard_names())
    stored = [raw.info["chs"][pick]["loc"][:3] for pick in picks]
    channels, placing = place_channels(channels, stored, load_cap(montage) if montage else None)
    if n_meg := len(raw.ch_names) - len(picks):
        findings.append(
            Finding(code="meg_left_out", message=f"{n_meg} MEG channels were left out.")
        )
    return Layout(tuple(channels)), findings + placing


def _sample_reader(
    opened: Opened, picks: IntArray, layout: Layout
) -> Callable[[int, int], FloatArray]:
    gains = np.array([opened.gains.get(pick, 1.0) for pick in picks])
    gains[[channel.type == "stim" for channel in layout.channels]] = 1

    def samples(start: int, stop: int) -> FloatArray:
        try:
            block = opened.raw.get_data(picks, start, stop, verbose="error")
        except (OSError, ValueError, RuntimeError, AssertionError, IndexError) as error:
            raise ReadError(
                f"The samples after {start / opened.raw.info['sfreq']:g} s cannot be read, so the "
                "file is damaged or was moved. Copy it again."
            ) from error
        return np.asarray(block * gains[:, None], dtype=np.float64)

    return samples


def _trigger_rows(layout: Layout) -> IntArray:
    rows = [row for row, channel in enumerate(layout.channels) if channel.type == "stim"]
    # Neuromag has a channel for each bit, and one for their sum.
    summed = [row for row in rows if layout.names[row] in ("STI 014", "STI101")]
    return np.array(summed or rows, dtype=np.intp)


def _timeline(marks: Marks, seen: Survey, sfreq: float, n_samples: int) -> Timeline:
    gaps: list[Gap] = []
    for gap in sorted(marks.gaps + seen.gaps, key=lambda gap: gap.start):
        if gaps and gap.start <= gaps[-1].stop:
            gaps[-1] = gaps[-1].model_copy(update={"stop": max(gap.stop, gaps[-1].stop)})
        else:
            gaps.append(gap)
    return Timeline(
        sfreq=sfreq,
        n_samples=n_samples,
        events=tuple(sorted(set(marks.events), key=lambda event: (event.sample, event.name))),
        breaks=tuple(sorted(marks.breaks)),
        gaps=tuple(gaps),
    )


def _mains(
    given: float | None, found: float | None, stated: float | None
) -> tuple[float | None, list[Finding]]:
    """A person's word outranks the spectrum, and the spectrum outranks a header's default."""
    if given and found and abs(given - found) > 1:
        message = f"The mains was given as {given:g} Hz, but the spectrum peaks at {found:g} Hz."
        return float(given), [Finding(code="mains_differs", message=message, level="warning")]
    if found and not given:
        return found, [Finding(code="mains", message=f"The spectrum shows {found:g} Hz mains.")]
    return float(given or stated or 0) or None, []


def _signal_findings(
    seen: Survey, layout: Layout, timeline: Timeline, *, n_marked: int
) -> Iterator[Finding]:
    sd_uv = MICROVOLTS * seen.typical_sd
    if layout.scalp.size and not sd_uv:
        message = "Every scalp channel is flat, so this file holds no EEG. Check the export."
        yield Finding(code="no_signal", message=message, level="question")
    elif sd_uv and not _PLAUSIBLE_SD_UV[0] < sd_uv < _PLAUSIBLE_SD_UV[1]:
        message = (
            f"The channels vary by about {sd_uv:.2g} µV, which no EEG does, so the file's unit "
            "is wrong or missing. Export it again with the right unit."
        )
        yield Finding(code="implausible_scale", message=message, level="question")
    if seen.dead.size:
        names = listing(layout.names[row] for row in seen.dead)
        message = f"These channels are mostly not numbers, and were read as flat: {names}."
        yield Finding(code="dead_channels", message=message, level="warning")
    for reason in dict.fromkeys(gap.reason for gap in timeline.gaps):
        gaps = [gap for gap in timeline.gaps if gap.reason == reason]
        seconds = sum(gap.stop - gap.start for gap in gaps) / timeline.sfreq
        places = listing((f"{gap.start / timeline.sfreq:.2f} s" for gap in gaps), most=4)
        yield Finding(
            code="gap", message=f"{seconds:.3g} s were left out, for {reason} at {places}."
        )
    if timeline.breaks:
        message = (
            f"The recording has {counted(len(timeline.breaks), 'break')}. No filter reaches "
            "across one, and epochs that do are rejected."
        )
        yield Finding(code="breaks", message=message)
    if repeated := n_marked - len(timeline.events):
        message = f"{counted(repeated, 'event')} stood twice on one sample, and now stand once."
        yield Finding(code="duplicate_events", message=message)

"""How a recording was read from its sources, told without any text from them.

A profile and a part quote a file's labels and events, which may hold a name or a date. Here each
is its number in the files, like `{3}`, so only someone who has those can tell what it stands for.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Self, TypeVar

from pydantic import Field

from eegret.limits import Limits
from eegret.privacy import WITHHELD
from eegret.reading.arranging import cut, joined, with_events
from eegret.reading.formats import open_source
from eegret.reading.intake import read
from eegret.reading.labels import is_standard, standard_names
from eegret.reading.opened import Opened
from eegret.reading.positions import place_channels
from eegret.reading.recording import Recording
from eegret.releases.sources import Source
from eegret.runs import Run
from eegret.sites import SiteProfile
from eegret.tasks import Part
from eegret.timeline import event_named
from eegret.values import Value

T = TypeVar("T")


class Reading(Value):
    """`reading.json`. Known bad channels are in the decisions, and a trial table in the epochs."""

    sources: tuple[Source, ...] = Field(min_length=1)
    """In the order in which they were joined."""
    profile: SiteProfile
    part: Part | None
    """In seconds."""

    @classmethod
    def of(cls, paths: Sequence[Path], profile: SiteProfile, part: Part | None, run: Run) -> Self:
        """From what `eegret.read` was given for this run."""
        files = _open(paths)
        concealed = _conceal_labels(profile, files).model_copy(
            update={"event_names": _conceal_events(profile, files, run)}
        )
        return cls(
            sources=tuple(Source.of(p, file.format) for p, file in zip(paths, files, strict=True)),
            profile=concealed,
            part=_in_seconds(part, profile, files) if part and part != Part() else None,
        )

    def read(self, paths: Sequence[Path]) -> Recording:
        """The same signal, channels and events again, from the files of `sources`."""
        return read(list(paths), profile=self._revealed(_open(paths)), part=self.part)

    def _revealed(self, files: Sequence[Opened]) -> SiteProfile:
        given, labels = self.profile, _numbered(_labels(files))
        profile = given.model_copy(
            update={
                "channel_names": {labels.get(k, k): v for k, v in given.channel_names.items()},
                "channel_types": {labels.get(k, k): v for k, v in given.channel_types.items()},
                "reference": given.reference and labels.get(given.reference, given.reference),
            }
        )
        events = _numbered(name for present in _events(profile, files) for name in present)
        renaming = {events.get(k, k): events.get(v, v) for k, v in given.event_names.items()}
        return profile.model_copy(update={"event_names": renaming})


def _open(paths: Sequence[Path]) -> list[Opened]:
    return [open_source(path, Limits.from_environment()) for path in paths]


def _numbered(texts: Iterable[str]) -> dict[str, str]:
    return {f"{{{number}}}": text for number, text in enumerate(dict.fromkeys(texts), start=1)}


def _labels(files: Sequence[Opened]) -> list[str]:
    """A profile may give a label whole, or without a prefix and a reference."""
    own = [[channel.label.strip() for channel in file.channels] for file in files]
    bare = [standard_names(labels, SiteProfile()) for labels in own]
    return [label for labels in (*own, *bare) for label in labels]


def _events(profile: SiteProfile, files: Sequence[Opened]) -> list[Counter[str]]:
    """Each file's events, under its own names for them."""
    unrenamed = profile.model_copy(update={"event_names": {}})
    return [Counter(e.name for e in with_events(file, unrenamed).marks.events) for file in files]


def _conceal_labels(profile: SiteProfile, files: Sequence[Opened]) -> SiteProfile:
    """A channel's name stays, as in every export. What fits none of these files is dropped."""
    numbers = {label.casefold(): number for number, label in _numbered(_labels(files)).items()}
    names = [c.name for file in files for c in place_channels(file.channels, profile)[0]]
    if profile.reference and profile.reference.casefold() not in numbers:
        names.append(profile.reference)  # It is added as a channel.
    public = {name.casefold() for name in (*names, *profile.channel_names.values())}

    def concealed(label: str) -> str | None:
        is_public = label.casefold() in public or is_standard(label)
        return label if is_public else numbers.get(label.casefold())

    def by_label(stated: Mapping[str, T]) -> dict[str, T]:
        return {key: value for label, value in stated.items() if (key := concealed(label))}

    return profile.model_copy(
        update={
            "channel_names": by_label(profile.channel_names),
            "channel_types": by_label(profile.channel_types),
            "reference": profile.reference and concealed(profile.reference),
        }
    )


def _conceal_events(profile: SiteProfile, files: Sequence[Opened], run: Run) -> dict[str, str]:
    """A new name stays if the run has it. Otherwise it is only told apart from the others."""
    if not profile.event_names:
        return {}
    events = _events(profile, files)
    numbered = _numbered(name for present in events for name in present)
    numbers = {name: number for number, name in numbered.items()}
    targets = dict.fromkeys(profile.event_names.values())
    told = {new: f"{WITHHELD} {place}" for place, new in enumerate(targets, start=1)} | numbers
    told |= {event.name: event.name for event in run.base.timeline.events}
    return {
        numbers[name]: told[new]
        for present in events
        for old, new in profile.event_names.items()
        if (name := event_named(old, present))
    }


def _in_seconds(part: Part, profile: SiteProfile, files: Sequence[Opened]) -> Part:
    taken, start = cut(joined([with_events(file, profile) for file in files]), part)
    return Part(start=start / taken.sfreq, stop=(start + taken.n_samples) / taken.sfreq)

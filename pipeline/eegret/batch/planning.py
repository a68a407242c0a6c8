"""Which recordings a study makes of some sources, and the folder of each."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from eegret.batch.folders import folder_names
from eegret.batch.gathering import Source
from eegret.batch.participants import Entry, entry_of
from eegret.batch.study import Site, Study, Task
from eegret.errors import EegretError
from eegret.exports.decisions import About
from eegret.sites import SiteProfile
from eegret.tasks import Identity, applies, identify
from eegret.text import folded


@dataclass(frozen=True)
class Plan:
    """One recording."""

    name: str
    """Of its folder."""
    sources: tuple[Source, ...]
    task: Task
    profile: SiteProfile
    about: About
    bad_channels: tuple[str, ...]


@dataclass(frozen=True)
class _File:
    source: Source
    entry: Entry
    identity: Identity
    site: Site | None


def plan(sources: Sequence[Source], study: Study) -> list[Plan]:
    """A recording for each source and each task that applies to it, unless the task joins them."""
    task_names = [task.name for task in study.tasks]
    groups: dict[tuple[int, object], list[_File]] = defaultdict(list)
    for file in (_file(source, study) for source in sources):
        shown, identity = file.source.shown, file.identity
        person = (
            file.site and file.site.name,
            identity.participant or shown.parent,
            identity.session,
        )
        for number, task in enumerate(study.tasks):
            if applies(task.name, task.files, shown, identity, task_names):
                groups[number, person if task.join else shown].append(file)

    recordings = [
        (study.tasks[number], sorted(files, key=lambda file: _natural(file.source.shown)))
        for (number, _), files in groups.items()
    ]
    firsts = [files[0].source.shown for _, files in recordings]
    tasks = [
        t.name if firsts.count(f) > 1 else "" for (t, _), f in zip(recordings, firsts, strict=True)
    ]
    names = folder_names(firsts, tasks)
    return [_plan(name, *recording) for name, recording in zip(names, recordings, strict=True)]


def _plan(name: str, task: Task, files: list[_File]) -> Plan:
    first = files[0]
    about = About(
        site=first.site.name if first.site else first.entry.site,
        participant=first.identity.participant,
        session=first.identity.session,
        task=task.name or first.identity.task,
        note=" ".join(filter(None, (file.entry.note for file in files))) or None,
    )
    bad = (n for file in files for n in re.split(r"[\s,;]+", file.entry.bad_channels or "") if n)
    profile = first.site.profile if first.site else SiteProfile()
    return Plan(name, tuple(file.source for file in files), task, profile, about, tuple(bad))


def _file(source: Source, study: Study) -> _File:
    path = source.shown.absolute()
    entry = entry_of(source.shown, study.entries)
    stated = entry.model_dump(include=set(Identity.model_fields), exclude_none=True)
    sites = sorted(
        (site for site in study.sites if _fit(site, path, entry)),
        key=lambda site: -_fit(site, path, entry),
    )
    if study.sites and not sites:
        raise EegretError(
            f"No site of the study takes {source.shown}. Widen a site's `files`, or give the "
            "file's site in the participants table."
        )
    identity = identify(path, study.name_pattern).model_copy(update=stated)
    return _File(source, entry, identity, sites[0] if sites else None)


def _fit(site: Site, path: Path, entry: Entry) -> int:
    """0 if the site doesn't take the file, and more the nearer to the file its pattern fits."""
    if entry.site:
        return folded(site.name) == folded(entry.site)
    if site.files == "*":
        return 1
    tails = (folded("/".join(path.parts[depth:])) for depth in range(len(path.parts)))
    pattern = folded(site.files)
    return max((2 + n for n, tail in enumerate(tails) if fnmatchcase(tail, pattern)), default=0)


def _natural(path: Path) -> list[tuple[str, int]]:
    """So that `run2` comes before `run10`, and `a` before `a_2`."""
    pairs = re.findall(r"(\D*)([0-9]*)", path.with_suffix("").as_posix().casefold())
    return [(text, int(digits or -1)) for text, digits in pairs]

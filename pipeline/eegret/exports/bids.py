"""A BIDS derivative: each recording's cleaned, continuous signal, with what was rejected."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from eegret import __version__
from eegret.analyses.cases import Case, CaseFacts
from eegret.cleaning import Cleaned
from eegret.decisions import MACHINE, deciding_evidence
from eegret.errors import EegretError
from eegret.exports.bids_names import BidsName, bids_names
from eegret.exports.brainvision import brainvision_units, write_brainvision
from eegret.exports.samples import PAUSE, REJECTED, marks
from eegret.progress import Progress
from eegret.reviewing.fingerprints import fingerprint
from eegret.spreadsheets import inert
from eegret.storage import atomically
from eegret.viewing import ends_with_csd, reference_of

BIDS_VERSION = "1.10.0"

_MISSING = "n/a"
_TYPES = {"stim": "TRIG", "temperature": "TEMP", "bio": "MISC"}
_UNITS = {"µV": "uV", "V/m²": "V/m^2"}
_PARTICIPANTS = {
    "participant_id": "The participant's label in this dataset.",
    "group": "The participant's group.",
    "site": "The site that recorded the participant.",
    "study_id": "The participant's id in the study, within the site.",
}
_SCANS = {
    "filename": "The cleaned signal.",
    "recording": "The recording, as the study's tables name it.",
    "study_session": "The session, as the study names it.",
    "recipe": "The recipe that cleaned it.",
    "verdict": "Good, ok or bad: the signer's verdict, or else the machine's rating.",
    "checked": "Signed by a person, accepted by the machine under supervision, or unsigned.",
    "fingerprint": "The SHA-256 of the source, the recipe, the version and the decisions.",
}
_EVENTS = {
    "sample": "The onset in samples, from 0.",
    "trial_type": (
        f"The event's name. {REJECTED} is rejected time, {PAUSE} a pause with no signal, and "
        "BAD boundary with EDGE boundary a break in the signal."
    ),
}
_README = f"""\
Continuous EEG, cleaned by Eegret.

Rejected time is not cut out. It is marked {REJECTED} in each events.tsv.
A rejected channel has the status bad in channels.tsv, which also says if it was interpolated.
Each scans.tsv names its recordings as the study does, and says who checked them.
Each eeg.json describes the steps that were taken.
"""


class _Written(NamedTuple):
    name: BidsName
    scan: Sequence[object]
    positions: dict[str, tuple[float, ...]]
    version: str


def write_bids(
    cases: Sequence[Case],
    folder: str | Path,
    *,
    name: str,
    readme: str = "",
    progress: Progress | None = None,
) -> None:
    """Write the final reviews as a new dataset in `folder`, opening one recording at a time.

    Parameters
    ----------
    cases
        Their ids, sessions and tasks become part of the files' names.
    folder
        It must not exist yet.
    name
        Of the dataset.
    readme
        Text to add to its README, such as the methods.
    progress
        Is told each recording before it is written, and the share that is done.
    """
    if not cases:
        raise EegretError("There are no cleaned recordings to export. Clean one first.")
    if (folder := Path(folder)).exists():
        raise EegretError(f"{folder} exists. Remove it, or export to another folder.")
    names = bids_names([case.facts for case in cases])
    with atomically(folder) as root:
        sessions: dict[tuple[str, ...], list[_Written]] = defaultdict(list)
        for done, (case, own) in enumerate(zip(cases, names, strict=True)):
            if progress:
                progress(case.facts.recording, done / len(cases))
            sessions[tuple(own.session_parts)].append(_write_recording(case, own, root))
        for parts, written in sessions.items():
            _write_session(root.joinpath(*parts), "_".join(parts), written)

        people = defaultdict(list)
        for case, own in zip(cases, names, strict=True):
            people[own.subject].append(case.facts)
        _write_tsv(root / "participants.tsv", _PARTICIPANTS, map(_participant, people.items()))
        for stem, columns in (
            ("participants", _PARTICIPANTS),
            ("scans", _SCANS),
            ("events", _EVENTS),
        ):
            described = {column: {"Description": text} for column, text in columns.items()}
            _write_json(root / f"{stem}.json", described)
        versions = {__version__} | {one.version for own in sessions.values() for one in own}
        description = {
            "Name": name,
            "BIDSVersion": BIDS_VERSION,
            "DatasetType": "derivative",
            "GeneratedBy": [{"Name": "Eegret", "Version": one} for one in sorted(versions)],
        }
        _write_json(root / "dataset_description.json", description)
        (root / "README").write_text(f"{_README}\n{readme}".strip() + "\n", encoding="utf-8")


def _write_recording(case: Case, name: BidsName, root: Path) -> _Written:
    cleaned, facts = case.reviewed(), case.facts
    run, folder = cleaned.run, root.joinpath(*name.session_parts, "eeg")
    folder.mkdir(parents=True, exist_ok=True)
    stem = f"{name.stem}_desc-clean"
    write_brainvision(cleaned, folder / f"{stem}_eeg.vhdr", "continuous", placed=False)
    _write_json(folder / f"{stem}_eeg.json", _sidecar(cleaned, facts.task or "unnamed"))
    headings = ("name", "type", "units", "status", "status_description")
    _write_tsv(folder / f"{stem}_channels.tsv", headings, _channels(cleaned))
    if events := list(_events(cleaned)):
        _write_tsv(folder / f"{stem}_events.tsv", ("onset", "duration", *_EVENTS), events)

    about = facts.recording, facts.session, run.recipe.name, facts.verdict, facts.checked
    channels = run.base.layout.channels
    return _Written(
        name,
        (f"eeg/{stem}_eeg.vhdr", *about, fingerprint(cleaned)),
        {c.name: c.position for c in channels if c.type == "eeg" and c.position},
        run.version,
    )


def _write_session(folder: Path, stem: str, written: Sequence[_Written]) -> None:
    """BIDS wants one file of positions a session. Where they differ, each recording gets one."""
    _write_tsv(folder / f"{stem}_scans.tsv", _SCANS, (one.scan for one in written))
    shared = {name: place for one in written for name, place in one.positions.items()}
    caps = {stem: shared}
    if not all(one.positions.items() <= shared.items() for one in written):
        caps = {one.name.stem: one.positions for one in written}
    for own, positions in caps.items():
        rows = ((name, *(round(metres, 7) for metres in at)) for name, at in positions.items())
        _write_tsv(folder / "eeg" / f"{own}_electrodes.tsv", ("name", "x", "y", "z"), rows)
    system = {
        "EEGCoordinateSystem": "CapTrak",
        "EEGCoordinateUnits": "m",
        "EEGCoordinateSystemDescription": (
            "X to the right ear, Y to the nose and Z up. These are the positions that cleaning "
            "used, which are a standard cap's unless the source or its site gave measured ones."
        ),
    }
    _write_json(folder / "eeg" / f"{stem}_coordsystem.json", system)


def _participant(person: tuple[str, Sequence[CaseFacts]]) -> Sequence[object]:
    subject, facts = person
    groups = dict.fromkeys(one.group for one in facts if one.group)
    return subject, ", ".join(groups), facts[0].site, facts[0].participant


def _sidecar(cleaned: Cleaned, task: str) -> dict[str, object]:
    run, base = cleaned.run, cleaned.run.base
    types = Counter(_TYPES.get(c.type, c.type.upper()) for c in base.layout.channels)
    cutoffs = {"HighPass": base.highpass_hz, "LowPass": base.lowpass_hz}
    filters = {name: {"CutoffHz": hz} for name, hz in cutoffs.items() if hz}
    reference = "none: current source density" if ends_with_csd(run) else reference_of(run)
    return {
        "TaskName": task,
        "Description": " ".join(entry.description for entry in run.log if not entry.skipped),
        "SamplingFrequency": base.sfreq,
        "PowerLineFrequency": base.line_freq or _MISSING,
        "EEGReference": reference.removeprefix("the "),
        "SoftwareFilters": filters or _MISSING,
        "RecordingDuration": (base.timeline.n_samples - 1) / base.sfreq,
        "RecordingType": "discontinuous" if len(base.timeline.pieces()) > 1 else "continuous",
        **{f"{kind}ChannelCount": types[kind] for kind in ("EEG", "EOG", "ECG", "EMG", "MISC")},
        "TriggerChannelCount": types["TRIG"],
    }


def _channels(cleaned: Cleaned) -> Iterator[Sequence[object]]:
    rejected = {
        d.target: d for d in cleaned.decisions if (d.kind, d.verdict) == ("channel", "reject")
    }
    channels, units = cleaned.run.base.layout.channels, brainvision_units(cleaned)
    for row, channel in enumerate(channels):
        status: tuple[str, str | None] = "good", None
        if decision := rejected.get(channel.name):
            why = ", ".join(
                dict.fromkeys(
                    cleaned.run.criteria[one.criterion].label for one in deciding_evidence(decision)
                )
            )
            who = f"automatically ({why})" if decision.by == MACHINE else "by a reviewer"
            repair = "interpolated" if row in cleaned.link.sound else "not interpolated"
            status = "bad", f"Rejected {who}, and {repair}."
        kind = _TYPES.get(channel.type, channel.type.upper())
        yield channel.name, kind, _UNITS.get(units[row][0] or ""), *status


def _events(cleaned: Cleaned) -> Iterator[Sequence[object]]:
    sfreq = cleaned.run.base.sfreq
    for start, length, name, kind in marks(cleaned):
        for text in ("BAD boundary", "EDGE boundary") if kind == "break" else (name,):
            yield start / sfreq, length / sfreq, start, text


def _write_tsv(path: Path, headings: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    lines = ("\t".join(map(_tsv_cell, row)) + "\n" for row in (headings, *rows))
    path.write_text("".join(lines), encoding="utf-8", errors="replace", newline="")


def _tsv_cell(cell: object) -> str:
    """Readers of BIDS disagree about quotes, so no cell may need any, or begin with one."""
    text = " ".join(str(inert(cell)).replace("\t", " ").splitlines())
    return _MISSING if cell is None or not text else f"'{text}" if text[0] == '"' else text


def _write_json(path: Path, content: Mapping[str, object]) -> None:
    text = json.dumps(content, indent=2, ensure_ascii=False)
    path.write_text(f"{text}\n", encoding="utf-8", errors="replace")

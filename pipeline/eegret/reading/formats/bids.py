"""BIDS's sidecars and the per-trial table, laid over what a source says of itself."""

import json
import re
import unicodedata
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from mne.transforms import apply_trans, get_ras_to_neuromag_trans

from eegret.arrays import FloatArray
from eegret.errors import ReadError
from eegret.findings import Finding
from eegret.reading.events import Marks, sort_marks
from eegret.reading.formats import names
from eegret.reading.formats.editing import noting, scaled
from eegret.reading.formats.folder import sidecars, trial_tables
from eegret.reading.formats.rates import auxiliary_type
from eegret.reading.formats.units import volts
from eegret.reading.opened import Opened, StoredChannel
from eegret.tables import Table, read_table, to_number
from eegret.text import read_text
from eegret.wording import counted, listing

_TYPES = {"eeg": "eeg", "ref": "eeg", "heog": "eog", "veog": "eog", "ekg": "ecg", "trig": "stim"}
_TYPES |= {"temp": "temperature", **{k: k for k in ("eog", "ecg", "emg", "gsr", "resp", "stim")}}
_TYPES |= dict.fromkeys(("misc", "other", "audio", "ppg", "pupil", "eyegaze", "sysclock"), "misc")
_TYPES |= dict.fromkeys(("ecog", "seeg", "dbs", "adc", "dac", "pd", "bio", "accel", "gyro"), "misc")
_NOSE_ALONG_X = ("ctf", "4dbti", "kityokogawa", "eeglab", "eeglabhj", "als")
_NOSE_ALONG_Y = re.compile(r"captrak|\w*neuromag\w*|chietiitab|\w*ras|mni\w+|icbm\w+|fs\w+|acpc")
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_ELECTRODE = re.compile(r"(?i)\b(?:(?:fp|af|f|ft|fc|t|c|tp|cp|p|po|o)(?:z|\d\d?)|[ame]\d{1,3})\b")


def with_sidecars(opened: Opened, main: Path) -> Opened:
    found = sidecars(main)
    if "eeg.json" in found:  # The nearer file's fields replace the farther one's.
        fields = {key: value for file in found["eeg.json"] for key, value in _json(file).items()}
        opened = _with_settings(opened, fields)
    if "channels.tsv" in found:
        opened = _with_channels(opened, read_table(found["channels.tsv"][-1], wanted=["name"]))
    if "electrodes.tsv" in found:
        opened = _with_positions(
            opened, found["electrodes.tsv"][-1], found.get("coordsystem.json", [])
        )
    # Epochs lie end to end here, which is not the time that onsets count.
    if "events.tsv" in found and not opened.epochs and read_text(found["events.tsv"][-1]).strip():
        opened = _with_events(opened, read_table(found["events.tsv"][-1], wanted=["onset"]))
    if len(tables := trial_tables(main)) > 1:
        raise ReadError(f"{listing(t.name for t in tables)} are each a table of trials. Keep one.")
    try:
        return replace(opened, trials=read_table(tables[0])) if tables else opened
    except ReadError as error:  # The recording itself is sound, and only waits for its table.
        return noting(opened, Finding(code="trial_table", message=str(error), level="question"))


def _json(path: Path) -> dict[str, Any]:
    """With every key in lower case."""
    text = read_text(path).replace("\xa0", " ").strip("\0\x1a\ufeff")
    text = re.sub(r",(?=\s*[}\]])", "", re.sub(r"(?m)^[ \t]*(//|#).*", "", text))
    try:
        content = json.loads(
            text.strip() or "{}",
            strict=False,
            object_pairs_hook=lambda pairs: {key.strip().lower(): value for key, value in pairs},
        )
    except (ValueError, RecursionError) as error:
        place = f", line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise ReadError(f"{path.name}{place}: this is not valid JSON. Correct it.") from None
    if not isinstance(content, dict):
        raise ReadError(f"{path.name} must hold names and values between braces. Correct it.")
    return content


def _with_settings(opened: Opened, fields: dict[str, Any]) -> Opened:
    def hertz(key: str) -> float | None:
        return to_number(str(fields.get(key)).lower().strip().removesuffix("hz"))

    if (mains := hertz("powerlinefrequency")) and 10 <= mains <= 500:
        opened = replace(opened, line_freq=mains)
    # Free text, of which only an electrode's name is taken.
    if len(electrodes := set(_ELECTRODE.findall(str(fields.get("eegreference"))))) == 1:
        opened = replace(opened, reference=electrodes.pop())
    if (sfreq := hertz("samplingfrequency")) and abs(sfreq / opened.sfreq - 1) > 0.001:
        opened = _warned(
            opened,
            f"The BIDS sidecar states {sfreq:g} Hz, but the file's own {opened.sfreq:g} Hz were "
            "used. Check that the two belong together.",
        )
    return opened


def _with_channels(opened: Opened, table: Table) -> Opened:
    stated = [name or "" for name in table.texts("name")]
    labels = [channel.label for channel in opened.channels]
    rows = _rows_of(labels, stated)
    # BIDS lists channels in the file's order, so the table can name those that the file does not.
    if (
        None in rows
        and len(stated) == len(rows)
        and all(r in (None, i) for i, r in enumerate(rows))
    ):
        rows, labels = list(range(len(rows))), [a or b for a, b in zip(stated, labels, strict=True)]
        message = "channels.tsv names some channels otherwise. Its names were taken, in order."
        opened = _warned(opened, message)
    elif unlisted := [label for label, row in zip(labels, rows, strict=True) if row is None]:
        opened = _warned(opened, f"channels.tsv does not list {listing(unlisted)}.")

    types, statuses = (list(map(_word, _column(table, key))) for key in ("type", "status"))
    units = _column(table, "units")
    if unknown := [name for name, t in zip(stated, types, strict=True) if t and t not in _TYPES]:
        message = f"channels.tsv gives an unknown type for {listing(unknown)}, so not EEG."
        opened = _warned(opened, message)
    channels, gains, disputed = [], [], []
    for old, label, row in zip(opened.channels, labels, rows, strict=True):
        new = replace(old, label=label)
        if row is not None:
            new = _typed(replace(new, bad=old.bad or statuses[row] == "bad"), types[row])
            unit_v = 1.0 if new.type == "stim" else volts(units[row])
            if unit_v and (old.unit_is_guessed or new.type == "stim"):
                new = replace(new, unit_v=unit_v, unit_is_guessed=False)
            elif unit_v and unit_v != old.unit_v and new.type == "eeg":
                disputed.append(label)
        channels.append(new)
        gains.append(new.unit_v / old.unit_v)
    if disputed:
        message = f"channels.tsv gives another unit for {listing(disputed)}. The file's was used."
        opened = _warned(opened, message)
    typed = [row for row, c in enumerate(channels) if c.type == "stim" != opened.channels[row].type]
    triggers = (*(row for row in opened.triggers if channels[row].type == "stim"), *typed)
    return scaled(replace(opened, channels=tuple(channels), triggers=triggers), gains)


def _typed(channel: StoredChannel, stated: str) -> StoredChannel:
    kind = _TYPES.get(stated, "misc")
    # Converters write EEG for whatever they don't know, even for a channel named ECG.
    by_default = kind == "eeg" and (channel.type_is_sure or auxiliary_type(channel.label) != "misc")
    if not stated or by_default or (channel.type == "stim" and kind in ("eeg", "misc")):
        return channel
    return replace(channel, type=kind, type_is_sure=stated != "ref")


def _with_positions(opened: Opened, electrodes: Path, systems: list[Path]) -> Opened:
    table = read_table(electrodes, wanted=["name", "x", "y", "z"])
    points = np.array([table.numbers(axis) for axis in "xyz"], dtype=float).T
    placed = np.isfinite(points).all(axis=1) & points.any(axis=1)
    if not placed.any():
        return opened
    space = names.entities(electrodes).get("space")
    matching = [file for file in systems if names.entities(file).get("space") in (None, space)]
    system = {key: value for file in matching for key, value in _json(file).items()}
    if (turned := _in_head_frame(points, {"eegcoordinatesystem": space} | system)) is None:
        message = (
            "No coordsystem.json says which way the axes of electrodes.tsv point. They were taken "
            "as right, forward and up. Check the head map."
        )
        opened = _warned(opened, message)
    points = points if turned is None else turned
    rows = _rows_of([c.label for c in opened.channels], [n or "" for n in table.texts("name")])
    # The file's own positions may be in another frame, so the two are never mixed.
    channels = tuple(
        replace(
            c, position=tuple(points[row].tolist()) if row is not None and placed[row] else None
        )
        for c, row in zip(opened.channels, rows, strict=True)
    )
    return replace(opened, channels=channels) if any(c.position for c in channels) else opened


def _in_head_frame(points: FloatArray, system: dict[str, Any]) -> FloatArray | None:
    """By the landmarks if they are given, or else by the system's name. None by neither."""
    name = _word(system.get("eegcoordinatesystem"))
    unit = _METRES.get(_word(system.get("eegcoordinateunits")))
    marks_unit = _METRES.get(_word(system.get("anatomicallandmarkcoordinateunits")))
    try:
        stated = system["anatomicallandmarkcoordinates"]
        marks = np.array([stated[key] for key in ("nas", "lpa", "rpa")], dtype=float).reshape(3, 3)
    except (KeyError, TypeError, ValueError, OverflowError):
        marks = np.zeros((3, 3))
    marks *= marks_unit / unit if marks_unit and unit else 1
    same = _word(system.get("anatomicallandmarkcoordinatesystem", name)) == name
    if same and 0 < np.linalg.norm(np.cross(marks[0] - marks[1], marks[2] - marks[1])) < np.inf:
        return np.asarray(apply_trans(get_ras_to_neuromag_trans(*marks), points))
    described = str(system.get("eegcoordinatesystemdescription"))
    if name in _NOSE_ALONG_X or re.search(r"\bALS\b", described):
        return points[:, [1, 0, 2]] * [-1, 1, 1]
    return points if _NOSE_ALONG_Y.fullmatch(name) or re.search(r"\bRAS\b", described) else None


def _with_events(opened: Opened, table: Table) -> Opened:
    if not table.rows:
        return opened
    durations = (
        table.numbers("duration") if "duration" in table.columns else [0.0] * len(table.rows)
    )
    columns = [_column(table, key) for key in ("trial_type", "event_type", "value", "type")]
    notes = [
        (onset * opened.sfreq, (length or 0) * opened.sfreq, next(filter(None, texts), "event"))
        for onset, length, *texts in zip(table.numbers("onset"), durations, *columns, strict=True)
        if onset is not None
    ]
    if n_unplaced := len(table.rows) - len(notes):
        opened = _warned(opened, f"events.tsv has no onset in {counted(n_unplaced, 'row')}.")
    own, stated = opened.marks, sort_marks(notes, opened.n_samples, are_trials=True)
    marks = Marks(
        events=stated.events,
        breaks=own.breaks | stated.breaks,
        gaps=own.gaps + stated.gaps,
        bad_spans=own.bad_spans | stated.bad_spans,
        outside=stated.outside,
    )
    finding = Finding(code="bids_events", message="The events are those of BIDS's events.tsv.")
    return noting(replace(opened, marks=marks, triggers=(), trials=table), finding)


def _rows_of(labels: list[str], stated: list[str]) -> list[int | None]:
    """Each label's row in a table, in any letter case. Equal labels take their rows in turn."""
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(stated):
        rows.setdefault(_plain(name), []).append(row)
    return [found.pop(0) if (found := rows.get(_plain(label))) else None for label in labels]


def _plain(label: str) -> str:
    return re.sub(r"^eeg |-ref$|[\s.]", "", label.casefold())


def _word(value: object) -> str:
    """A keyword, however it was typed."""
    return re.sub(r"\W", "", unicodedata.normalize("NFKC", str(value))).lower()


def _column(table: Table, key: str) -> list[str]:
    return [t or "" for t in table.texts(key)] if key in table.columns else [""] * len(table.rows)


def _warned(opened: Opened, message: str) -> Opened:
    return noting(opened, Finding(code="sidecar_differs", message=message, level="warning"))

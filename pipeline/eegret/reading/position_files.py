"""Files of electrode positions, in any unit and however they were saved."""

import re
from pathlib import Path, PurePath
from typing import NamedTuple
from xml.etree import ElementTree

import mne
import numpy as np

from eegret.arrays import FloatArray
from eegret.channels import MIN_CHANNELS
from eegret.errors import ReadError
from eegret.numerics.sphere import HEAD_RADIUS_M, fit_sphere
from eegret.tables import Row, is_missing, parse_table, split_rows, to_number
from eegret.text import read_text

Point = tuple[float, float, float]
Positions = dict[str, Point]
"""Metres, with x to the right, y to the nose and z up, in the order of the amplifier's inputs."""
NOWHERE: Point = (0.0, 0.0, 0.0)
"""The position of an input that has none, such as an EOG's. It keeps the later ones in step."""

_LANDMARKS = (("nasion", "fidnz", "nas", "nz"), ("lpa", "fidt9"), ("rpa", "fidt10"))
_NO_ELECTRODES = {"gnd", "ground", "headshape", *(name for names in _LANDMARKS for name in names)}
_NAME_COLUMNS = ("name", "labels", "label", "channel", "electrode", "ch_name", "site")
_HEAD_RADII_M = (0.04, 0.15)


class _Entry(NamedTuple):
    name: str
    point: Point
    number: float | None = None


def read_positions(path: Path) -> Positions:
    try:
        return parse_positions(read_text(path), path.name)
    except OSError as error:
        raise ReadError(
            f"{path.name} cannot be opened: {error.strerror}. Check the path."
        ) from None


def parse_positions(text: str, file_name: str) -> Positions:
    """From `.locs`, `.ced`, `.sfp`, `.elc`, `.xyz`, `.bvef`, `.bvct`, or a table of x, y and z."""
    text = text.removeprefix("\ufeff").strip()
    if text.startswith("<"):
        points = _brainvision(text, file_name)
    elif re.search(r"(?im)^[^\w\n]*Positions[^\w\n]*$", text):
        points = _asa(text, file_name)
    else:
        points = _tabular(text, file_name)

    named: dict[str, _Entry] = {}
    for entry in points:
        earlier = named.setdefault(entry.name.lower(), entry)
        if earlier.point != entry.point and entry.name.lower() not in _NO_ELECTRODES:
            raise ReadError(f"{file_name} gives two positions for {entry.name}. Delete one.")
    inputs = _by_input([e for key, e in named.items() if e.number or key not in _NO_ELECTRODES])
    electrodes = {name: point for name, point in inputs.items() if point != NOWHERE}
    landmarks = [next((named[n].point for n in names if n in named), None) for names in _LANDMARKS]
    if None not in landmarks:
        electrodes = _aligned(electrodes, np.array(landmarks))
    if not (positions := head_sized(electrodes)):
        raise ReadError(
            f"{file_name} has {len(electrodes)} positions, which don't lie on a head. It needs a "
            f"name, x, y and z for {MIN_CHANNELS} or more electrodes, all in one unit."
        )
    return inputs | positions


def _by_input(entries: list[_Entry]) -> Positions:
    """In the order of the file's numbers where it has them, with a slot for each that it skips."""
    numbered = {int(e.number): e for e in entries if e.number is not None and 0 <= e.number < 4096}
    if len(numbered) <= len(entries) / 2:
        return {entry.name: entry.point for entry in entries}
    slots = range(min(1, *numbered), max(numbered) + 1)
    ordered = [numbered.get(number, _Entry(f"Input {number}", NOWHERE)) for number in slots]
    return {entry.name: entry.point for entry in [*ordered, *entries]}


def head_sized(positions: Positions) -> Positions:
    """In metres, from millimetres, centimetres or the unit sphere. Empty if they make no head."""
    points = np.array(list(positions.values()))
    if len(np.unique(points, axis=0)) < MIN_CHANNELS or not 1e-6 < np.abs(points).max() < 1e6:
        return {}
    # A point in another unit lies so far out that it would drag any sphere along.
    distance = np.linalg.norm(points - np.median(points, axis=0), axis=1)
    if distance.max() > 5 * np.median(distance):
        return {}
    radius = fit_sphere(points)[1]
    units = (
        scale for scale in (1, 0.01, 0.001) if _HEAD_RADII_M[0] < scale * radius < _HEAD_RADII_M[1]
    )
    points = points * next(units, HEAD_RADIUS_M / radius)
    return {name: (x, y, z) for name, (x, y, z) in zip(positions, points.tolist(), strict=True)}


def _aligned(positions: Positions, landmarks: FloatArray) -> Positions:
    """In the frame that the nasion and the points before the ears define."""
    nasion, left, right = landmarks
    if not 1e-12 < np.linalg.norm(np.cross(nasion - left, right - left)) < 1e12:
        return positions
    frame = mne.transforms.get_ras_to_neuromag_trans(nasion, left, right)
    return {
        name: tuple(mne.transforms.apply_trans(frame, p).tolist()) for name, p in positions.items()
    }


def _tabular(text: str, file_name: str) -> list[_Entry]:
    rows = split_rows(text, name=file_name)
    for row in rows:
        cells = [cell.lower() for cell in row.cells]
        if {"x", "y", "z"} <= set(cells) and (
            name := next((c for c in _NAME_COLUMNS if c in cells), None)
        ):
            table = parse_table(text, name=file_name, wanted=(name, "x", "y", "z"))
            eeglab = "labels" in cells or file_name.lower().endswith(".ced")
            counter = next((c for c in ("number", "channum") if c in table.columns), None)
            numbers = table.numbers(counter) if counter else [None] * len(table.rows)
            columns = zip(table.texts(name), *map(table.numbers, "xyz"), numbers, strict=True)
            return [
                _Entry(label, _from_axes(x, y, z, is_eeglab=eeglab), number)
                for label, x, y, z, number in columns
                if label
            ]

    polar = PurePath(file_name).suffix.lower() in (".loc", ".locs", ".eloc")
    # Columns are often padded with both spaces and tabs, which no one separator cuts right.
    padded = [Row(row.line, " ".join(row.cells).split()) for row in rows]
    points: list[_Entry] = []
    for row, words in zip(rows, padded, strict=True):
        if point := _point(row.cells, polar) or _point(words.cells, polar):
            points.append(point)
        elif label := _unplaced(words.cells):
            points.append(_Entry(label, NOWHERE, to_number(words.cells[0])))
        elif points:
            raise ReadError(
                f"{file_name}, line {row.line}: {' '.join(words.cells)[:60]!r} is not a name "
                "with its position. Correct or delete the line."
            )
    return points


def _from_axes(x: float | None, y: float | None, z: float | None, *, is_eeglab: bool) -> Point:
    if x is None or y is None or z is None:
        return NOWHERE
    return (-y, x, z) if is_eeglab else (x, y, z)  # EEGLAB's x is the nose, and its y the left.


def _unplaced(cells: list[str]) -> str | None:
    """The name in a row that has `n/a` for a position, or only a number and a name."""
    words = [cell for cell in cells if not is_missing(cell) and to_number(cell) is None]
    is_blank = any(map(is_missing, cells)) or (len(cells) == 2 and cells[0].isdecimal())
    return words[0] if is_blank and len(words) == 1 else None


def _point(cells: list[str], polar: bool) -> _Entry | None:
    """From `number angle radius name` if `polar`, else `name x y z` or `[number] x y z name`."""
    numbers = [to_number(cell) for cell in cells]
    match numbers:
        case [float(number), float(angle), float(radius), _] if polar:
            return _Entry(cells[3].rstrip("."), _on_sphere(180 * radius, 90 - angle), number)
        case [_, float(x), float(y), float(z)]:
            return _Entry(cells[0], (x, y, z))
        case [float(x), float(y), float(z), None]:
            return _Entry(cells[3], (x, y, z))
        case [float(number), float(x), float(y), float(z), _]:
            return _Entry(cells[4], (x, y, z), number)
    return None


def _asa(text: str, file_name: str) -> list[_Entry]:
    """Either `name: x y z` lines, or `x y z` lines and then the names under `Labels`."""
    sections = re.split(r"(?im)^[^\w\n]*(Positions|Labels|Number\w+\s*=.*)[^\w\n]*$", text)
    body = {key.lower(): lines for key, lines in zip(sections[1::2], sections[2::2], strict=True)}
    lines = [line for line in body["positions"].splitlines() if line.strip()]
    if not all(":" in line for line in lines):
        labels = body.get("labels", "").split()
        if len(labels) != len(lines):
            raise ReadError(
                f"{file_name} has {len(lines)} positions but {len(labels)} labels. Export it again."
            )
        lines = [f"{label} {line}" for label, line in zip(labels, lines, strict=True)]
    return _tabular("\n".join(line.replace(":", " ") for line in lines), file_name)


def _brainvision(text: str, file_name: str) -> list[_Entry]:
    try:
        if re.search(r"(?i)<!(doctype|entity)", text):
            raise ValueError("it declares entities")
        root = ElementTree.fromstring(re.sub(r"^<\?xml.*?\?>", "", text))
        electrodes = [*root.iter("Electrode"), *root.iter("CapTrakElectrode")]
        return [
            _Entry(
                (electrode.findtext("Name") or "").strip(),
                _brainvision_point(electrode),
                to_number(electrode.findtext("Number") or ""),
            )
            for electrode in electrodes
        ]
    except (ElementTree.ParseError, ValueError) as error:
        raise ReadError(f"{file_name} is damaged ({error}). Export it again.") from None


def _brainvision_point(electrode: ElementTree.Element) -> Point:
    def number(tag: str) -> float:
        if (value := to_number(electrode.findtext(tag) or "")) is None:
            raise ValueError(f"{electrode.findtext('Name')} has no number for {tag}")
        return value

    if electrode.find("X") is not None:
        return number("X"), number("Y"), number("Z")
    x, y, z = (number("Radius") * axis for axis in _on_sphere(number("Theta"), number("Phi")))
    return x, y, z


def _on_sphere(from_vertex_deg: float, from_right_deg: float) -> Point:
    polar, azimuth = np.radians([from_vertex_deg % 360, from_right_deg % 360]).tolist()
    ring = float(np.sin(polar))
    return ring * float(np.cos(azimuth)), ring * float(np.sin(azimuth)), float(np.cos(polar))

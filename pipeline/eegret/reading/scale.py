"""Whether a file's numbers are as large as EEG, judged for each unit that it states."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.signal import detrend

from eegret.arrays import MICROVOLTS, FloatArray
from eegret.channels import Layout
from eegret.findings import Finding
from eegret.reading.formats.editing import noting, scaled
from eegret.reading.opened import Opened
from eegret.reading.positions import place_channels
from eegret.reading.survey import is_number
from eegret.sites import VOLTS, SiteProfile, Unit
from eegret.wording import listing

# Wider than any EEG, yet narrow enough that a factor of 1,000 takes ordinary EEG outside it.
_EEG_SD_UV = (0.15, 3000.0)
# An ECG is far larger, and a spare input may be silent.
_OTHER_SD_UV = (0.0, 50_000.0)
_N_WINDOWS = 15


def is_plausible(sd_uv: float, limits: tuple[float, float] = _EEG_SD_UV) -> bool:
    return limits[0] < sd_uv < limits[1]


def in_volts(opened: Opened, profile: SiteProfile) -> Opened:
    """Scaled by the profile's unit where the file's own is implausible, or else with a question."""
    layout = Layout(tuple(place_channels(opened.channels, profile)[0]))
    spread_uv = MICROVOLTS * _typical_sd(opened)
    groups: dict[tuple[float, bool], list[int]] = defaultdict(list)
    for row in layout.potentials.tolist():
        groups[opened.channels[row].unit_v, opened.channels[row].unit_is_guessed].append(row)

    gains = np.ones(len(layout))
    for (unit_v, _), rows in groups.items():
        scalp = [row for row in rows if layout.channels[row].type == "eeg"]
        is_main = len(scalp) > len(layout.scalp) / 2
        limits = _EEG_SD_UV if is_main else _OTHER_SD_UV
        live = [spread_uv[row] for row in (scalp if is_main else rows) if spread_uv[row]]
        if not live or is_plausible(sd_uv := float(np.median(live)), limits):
            continue
        sizes: dict[str, float] = {unit: sd_uv * volts / unit_v for unit, volts in VOLTS.items()}
        which = "the channels" if is_main else listing(layout.names[row] for row in rows)
        size = f"As stored, the size of {which} is about {_spoken(sd_uv)}, which is implausible"
        if profile.unit and is_plausible(sizes[profile.unit], limits):
            gains[rows] = VOLTS[profile.unit] / unit_v
            finding = Finding(code="unit", message=f"{size}. It was taken as {profile.unit}.")
        elif profile.unit and np.isclose(VOLTS[profile.unit], unit_v, atol=0):
            message = f"{size}, but the unit was confirmed."
            finding = Finding(code="odd_scale", message=message, level="warning")
        else:
            likely = " or ".join(unit for unit, uv in sizes.items() if is_plausible(uv))
            message = f"{size}, so the unit is wrong or missing. Which unit are the numbers in?"
            message += f" They would fit {likely}." * bool(likely)
            finding = Finding(code="implausible_scale", message=message, level="question")
            opened = replace(opened, sizes_uv=sizes)
        opened = noting(opened, finding)
    return scaled(opened, gains.tolist())


def _typical_sd(opened: Opened) -> FloatArray:
    """Each channel's median over seconds from all of the file, less drift. 0 if it never moves."""
    length = min(opened.n_samples, max(16, round(opened.sfreq)))
    spreads = np.zeros((len(opened.channels), _N_WINDOWS))
    for column, start in enumerate(np.linspace(0, opened.n_samples - length, _N_WINDOWS)):
        window = opened.samples(int(start), int(start) + length)
        window[~is_number(window).all(axis=1)] = 0
        level = detrend(window) if length > 2 else window
        spreads[:, column] = level.std(axis=1) * (np.ptp(window, axis=1) > 0)
    return np.array([np.median(row[row > 0]) if row.any() else 0.0 for row in spreads])


def _spoken(microvolts: float) -> str:
    volts = microvolts / MICROVOLTS
    unit: Unit = next((unit for unit, size in VOLTS.items() if volts >= size), "nV")
    number = np.format_float_positional(volts / VOLTS[unit], 2, fractional=False, trim="-")
    return f"{number} {unit}"

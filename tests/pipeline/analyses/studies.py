"""Small studies whose truth is known."""

from base64 import b64decode

import mne
import numpy as np
import pandas as pd

import eegret
from eegret.analyses.cases import Case, CaseFacts
from eegret.analyses.parsing import parse_analysis
from eegret.numerics.sphere import unit_directions
from eegret.simulation import Artefacts, plant
from eegret.simulation.caps import cap_layout
from tests.recipes import recipe_of

EFFECT_UV = 15.0
"""At Pz in the average reference, at the peak: how much larger a target's wave is."""
PEAK_S, WIDTH_S = 0.38, 0.06
EVENTS = ["standard", "target"]
P3 = {"name": "P3", "region": "Pz", "window_s": [0.3, 0.45]}
EFFECT = {"name": "effect", "of": "target", "minus": "standard"}


def wave(times_s):
    return np.exp(-0.5 * ((times_s - PEAK_S) / WIDTH_S) ** 2)


def field_of(cap, at):
    """The response's map on a cap: 1 at its electrode nearest to Pz, in its average reference."""
    pz = cap[np.argmax(cap @ [0, -0.7, 0.7])]
    own, wanted = (np.exp((places @ pz - 1) / 0.6**2) for places in (cap, at))
    return (wanted - own.mean()) / (1 - own.mean())


def with_responses(raw, seed, *, gain=1.0, events=EVENTS):
    """An event each second. A standard evokes 0.4 effects, and a target one effect more."""
    sfreq, rng = raw.info["sfreq"], np.random.default_rng(seed)
    onsets_s = np.arange(1.0, raw.times[-1] - 1)
    names = rng.permutation(np.resize(events, len(onsets_s)))
    eeg = mne.pick_types(raw.info, eeg=True)
    places = unit_directions(np.array([raw.info["chs"][row]["loc"][:3] for row in eeg]))
    field = field_of(places, at=places)
    response = 1e-6 * gain * EFFECT_UV * np.outer(field, wave(np.arange(round(sfreq)) / sfreq))
    signal = raw.get_data()
    for onset_s, name in zip(onsets_s, names, strict=True):
        start = round(onset_s * sfreq)
        signal[eeg, start : start + response.shape[1]] += (0.4 + (name == "target")) * response
    planted = mne.io.RawArray(signal, raw.info, verbose="error")
    return planted.set_annotations(mne.Annotations(onsets_s, 0, names))


def noise_raw(seed=0, *, cap=19, sfreq=125, seconds=22, noise_uv=1.0, alpha_uv=0.0, drop=()):
    """White noise on each channel, and 10 Hz that grows towards the back of the head."""
    layout, rng = cap_layout(cap), np.random.default_rng(seed)
    times = np.arange(round(seconds * sfreq)) / sfreq
    signal = noise_uv * rng.normal(size=(len(layout), len(times)))
    signal += alpha_uv * np.outer(
        np.exp(-2 * layout.directions[:, 1] - 2), np.sin(20 * np.pi * times)
    )
    raw = mne.io.RawArray(
        1e-6 * signal, mne.create_info(layout.names, sfreq, "eeg"), verbose="error"
    )
    positions = {channel.name: np.array(channel.position) for channel in layout.channels}
    raw.set_montage(mne.channels.make_dig_montage(positions, coord_frame="head"), verbose="error")
    return raw.drop_channels(list(drop))


def plain_run(raw, *steps, last="average_reference", head="", **epochs):
    """Nothing is detected, so that overrides alone say what is rejected."""
    recipe = recipe_of(
        *steps,
        "interpolate_channels",
        "interpolate_cells",
        last,
        head=f"{head}\n[peeks]\ncount = 0",
    )
    return eegret.run(eegret.read(raw), recipe, **epochs)


def erp_run(seed=0, *steps, gain=1.0, events=EVENTS, last="average_reference", tmax=0.6, **raw):
    planted = with_responses(noise_raw(seed, **raw), seed, gain=gain, events=events)
    return plain_run(planted, *steps, last=last, events=EVENTS, tmin=-0.2, tmax=tmax)


def case_of(name, run, overrides=(), *, others=None, verdict="good", **facts):
    return Case(
        CaseFacts(recording=name, verdict=verdict, **facts),
        lambda: eegret.clean(run, overrides),
        (lambda: eegret.clean(run)) if overrides else None,
        {label: (lambda own=own: eegret.clean(own)) for label, own in (others or {}).items()},
    )


def erp(**settings):
    return parse_analysis({"kind": "erp", "measures": [P3]} | settings)


def table(result, name):
    (sheet,) = [sheet for sheet in result.sheets if sheet.name == name]
    return pd.DataFrame(sheet.rows(), columns=[column.name for column in sheet.columns])


def values(result, name="measures-long", column="value", **where):
    rows = table(result, name)
    for key, wanted in where.items():
        rows = rows[rows[key] == wanted]
    assert len(rows), f"No row of {name} has {where}."
    return rows[column].to_numpy(dtype=float)


def codes(result):
    return {note.code for note in result.summary.notes}


def plotted(result, name):
    """A chart's named curves: their x and y."""
    (chart,) = [chart for chart in result.summary.charts if chart.name == name]
    named = (trace for trace in chart.figure["data"] if "name" in trace)
    return {trace["name"]: (decoded(trace["x"]), decoded(trace["y"])) for trace in named}


def decoded(array):
    return np.frombuffer(b64decode(array["bdata"]), array["dtype"]).astype(float)


def oddball_study(seed, seconds=100):
    """Sixteen simulated people with all the usual artefacts, cleaned by `auto`.

    The last one's response is four times the others'. Their ongoing activity is turned down, so
    that after 100 trials each, chance moves the group's effect by only about 3.5%.
    """
    cases = []
    for number in range(16):
        own = 100 * seed + number
        brain = eegret.simulate(
            cap=19, seconds=seconds, sfreq=100, artefacts=Artefacts.only(), seed=own
        ).raw
        quiet = brain.apply_function(lambda signal: 0.35 * signal, verbose="error")
        raw = plant(with_responses(quiet, own, gain=4 if number == 15 else 1), seed=own).raw
        run = eegret.run(eegret.read(raw), "auto", events=EVENTS, tmin=-0.2, tmax=0.7)
        group = ("patients", "controls")[number % 2]
        cases.append(case_of(f"R{number}", run, participant=f"P{number}", group=group))
    return cases

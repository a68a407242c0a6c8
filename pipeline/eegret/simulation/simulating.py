"""`simulate` and `plant`: artefacts in a simulated brain's signal, or in a real one."""

from dataclasses import replace

import mne
import numpy as np

from eegret.arrays import Single, blocks
from eegret.channels import Layout, rows_named
from eegret.engine.starting import require_cleanable
from eegret.errors import SimulationError
from eegret.reading.intake import read
from eegret.reading.recording import Recording
from eegret.simulation.artefacts import Artefacts, plant_all
from eegret.simulation.brain import Cortex, evoked_response, ongoing_activity
from eegret.simulation.canvas import Canvas
from eegret.simulation.caps import EOG, cap_layout
from eegret.simulation.chance import stream
from eegret.simulation.head import Head
from eegret.simulation.truth import STIMULUS, Simulation
from eegret.timeline import Event, Timeline
from eegret.wording import suggestion

_USUAL_MAINS_HZ = 50.0


def simulate(
    *,
    cap: str | int = 64,
    seconds: float = 300.0,
    sfreq: float = 256.0,
    eog: bool = True,
    erp: bool = False,
    reference: str | None = None,
    line_freq: float = _USUAL_MAINS_HZ,
    artefacts: Artefacts | None = None,
    seed: int = 0,
) -> Simulation:
    """Make a recording whose truth is known.

    Parameters
    ----------
    cap
        The name of one of MNE's caps, or a number of electrodes from 19 to 256.
    seconds, sfreq
        At least 10 s, and at least 100 Hz.
    eog
        Add the bipolar channels VEOG and HEOG.
    erp
        Add a `stimulus` event every 1.2 to 1.8 s, which evokes a P1, an N1 and a P3.
    reference
        The channel that the others are recorded against, which is then flat. By default it is an
        electrode near the vertex that is not stored.
    line_freq
        The mains frequency in Hz.
    artefacts
        By default, every kind at its usual size.
    seed
        The same arguments give the same simulation.
    """
    _require_within("The length in seconds", seconds, 10, 86_400)
    _require_within("The rate in Hz", sfreq, 100, 50_000)
    _require_within("The mains in Hz", line_freq, 10, 500)
    layout = _with_reference(cap_layout(cap, others=EOG if eog else ()), reference)
    head = Head.of(layout, stream(seed, "head"))
    cortex = Cortex.of(head, stream(seed, "cortex"))
    timeline = Timeline(sfreq=sfreq, n_samples=round(seconds * sfreq))
    clean = ongoing_activity(cortex, timeline.n_samples, sfreq, seed)

    response = evoked_response(cortex, sfreq) if erp else None
    if response is not None:
        times_s = np.cumsum(stream(seed, "stimuli").uniform(1.2, 1.8, int(seconds)))
        starts = [round(at * sfreq) for at in times_s[times_s < seconds - 2]]
        for start in starts:
            clean[:, start : start + response.shape[1]] += response
        events = tuple(Event(sample=start, name=STIMULUS) for start in starts)
        timeline = timeline.model_copy(update={"events": events})

    canvas = Canvas(head, clean.copy(), sfreq, line_freq)
    plant_all(canvas, artefacts or Artefacts(), seed)
    return Simulation(layout, timeline, line_freq, canvas.signal, clean, canvas.in_order, response)


def plant(
    recording: Recording | mne.io.BaseRaw, *, artefacts: Artefacts | None = None, seed: int = 0
) -> Simulation:
    """Plant artefacts in a copy of a real recording, which is then the truth.

    Whatever artefacts it had already count as signal, so choose a clean one. Channels that hold
    no potential of the body, such as triggers, are left out. Events are kept.
    """
    recording = recording if isinstance(recording, Recording) else read(recording)
    layout, clean = _potentials_of(recording)
    timeline = recording.timeline.model_copy(update={"origin": 0})
    is_averaged = any(finding.code == "average_referenced" for finding in recording.findings)
    head = Head.of(layout, stream(seed, "head"), is_averaged=is_averaged)
    line_freq = recording.line_freq or _USUAL_MAINS_HZ
    canvas = Canvas(head, clean.copy(), timeline.sfreq, line_freq)
    plant_all(canvas, artefacts or Artefacts(), seed)
    for gap in timeline.gaps:
        canvas.signal[:, gap.start : gap.stop] = clean[:, gap.start : gap.stop]
    already_bad = tuple(name for name in recording.bad_channels if name in layout.names)
    return Simulation(
        layout, timeline, line_freq, canvas.signal, clean, canvas.in_order, None, already_bad
    )


def _potentials_of(recording: Recording) -> tuple[Layout, Single]:
    require_cleanable(recording)
    rows = sorted(recording.layout.potentials.tolist())
    signal = np.empty((len(rows), recording.timeline.n_samples), dtype=np.float32)
    for block in blocks(0, signal.shape[1], width=len(recording.layout)):
        signal[:, block] = recording.read(block.start, block.stop)[rows]
    return Layout(tuple(recording.layout.channels[row] for row in rows)), signal


def _require_within(what: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise SimulationError(f"{what} must be from {low:,} to {high:,}, not {value:g}.")


def _with_reference(layout: Layout, name: str | None) -> Layout:
    if name is None:
        return layout
    row = rows_named(layout, [name])[name]
    if row is None or row not in layout.referenced:
        hint = suggestion(name, layout.scalp_rows)
        raise SimulationError(f"The cap has no electrode {name} to be the reference.{hint}")
    channels = list(layout.channels)
    channels[row] = channels[row].model_copy(update={"reference": True})
    return replace(layout, channels=tuple(channels))

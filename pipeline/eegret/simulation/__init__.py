"""Recordings whose truth is known, and scores of a cleaning against it.

simulation = eegret.simulate(cap=64, seconds=300, seed=1)
cleaned = eegret.clean(eegret.run(eegret.read(simulation.raw)))
score(simulation, Outcome.of(cleaned)).signal_to_error_db()
"""

from eegret.simulation.artefacts import Artefacts
from eegret.simulation.ctap import ctap_protocol
from eegret.simulation.faster import faster_protocol
from eegret.simulation.scoring import Outcome, Score, Share, score
from eegret.simulation.simulating import plant, simulate
from eegret.simulation.truth import Planted, Simulation

__all__ = [
    "Artefacts",
    "Outcome",
    "Planted",
    "Score",
    "Share",
    "Simulation",
    "ctap_protocol",
    "faster_protocol",
    "plant",
    "score",
    "simulate",
]

"""Supervised and automated quality control of EEG.

recording = eegret.read("sub-01.edf")
run = eegret.run(recording, "auto")
epochs = eegret.clean(run, overrides=[]).epochs

Public is the `__all__` of this module and of `errors`, `results`, `routines`, `simulation`, `steps`
and `tuning`. Of a class, that is its fields if it is a pydantic model, what its docstring lists
under Attributes and Methods, and what the manual shows.
"""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from eegret.caching import Cache
    from eegret.carrying import Carried, carry
    from eegret.cleaning import Cleaned, clean
    from eegret.decisions import Decision, Evidence, Override
    from eegret.engine.running import run
    from eegret.errors import EegretError
    from eegret.findings import Finding
    from eegret.measures import Measures, measure
    from eegret.reading.intake import read
    from eegret.reading.recording import Recording
    from eegret.runs import Run
    from eegret.simulation import simulate
    from eegret.sites import SiteProfile
    from eegret.tasks import Part

__version__ = version("eegret")
__all__ = [
    "Cache",
    "Carried",
    "Cleaned",
    "Decision",
    "EegretError",
    "Evidence",
    "Finding",
    "Measures",
    "Override",
    "Part",
    "Recording",
    "Run",
    "SiteProfile",
    "carry",
    "clean",
    "measure",
    "read",
    "run",
    "simulate",
]

# MNE and SciPy take seconds to import, which `eegret --help` and the queue must not pay.
_HOMES = {
    "Cache": "caching",
    "Carried": "carrying",
    "Cleaned": "cleaning",
    "Decision": "decisions",
    "EegretError": "errors",
    "Evidence": "decisions",
    "Finding": "findings",
    "Measures": "measures",
    "Override": "decisions",
    "Part": "tasks",
    "Recording": "reading.recording",
    "Run": "runs",
    "SiteProfile": "sites",
    "carry": "carrying",
    "clean": "cleaning",
    "measure": "measures",
    "read": "reading.intake",
    "run": "engine.running",
    "simulate": "simulation",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'eegret' has no attribute {name!r}")
        return getattr(import_module(f"eegret.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__

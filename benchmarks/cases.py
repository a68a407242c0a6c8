"""What is measured: each case, its inputs, and the methods that it is meant for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

import eegret
from eegret.recipes import builtin_files
from eegret.simulation import Artefacts, Simulation, ctap_protocol, faster_protocol, plant, simulate
from eegret.simulation.truth import STIMULUS

STACK = "mne-stack"
PEER_NAMES = (STACK, "mne-faster", "filter-only")
_SMALL_S = 30.0
_PHYSIONET_MAINS_HZ = 60


@dataclass(frozen=True)
class Case:
    title: str
    kind: Literal["truth", "physionet", "scaling", "faster", "ctap"]
    make: Callable[[str, bool], Simulation]
    """From an input, which is a seed or a path, and whether it is to be small."""
    window_s: tuple[float, float] | None = None
    """Of epochs around each stimulus. Without it they are 2 s long, end to end."""

    @property
    def event(self) -> str | None:
        return STIMULUS if self.window_s else None

    def methods(self, subject: str) -> list[str]:
        own = {"scaling": [subject], "faster": ["faster", "mne-faster", "scads"], "ctap": ["ctap"]}
        return own.get(self.kind) or list(dict.fromkeys([subject, *PEER_NAMES, *builtin_files()]))

    def inputs(self, seeds: Sequence[int], physionet: Path | None) -> list[str]:
        if self.kind == "physionet":
            files = physionet.rglob("S???R??.edf") if physionet else ()
            return sorted(str(path.resolve()) for path in files)
        return [str(seed) for seed in (seeds[:1] if self.kind == "scaling" else seeds)]


def _simulated(
    seed: str, small: bool, *, seconds: float = 300, shrink: float = _SMALL_S / 300, **settings: Any
) -> Simulation:
    return simulate(seconds=seconds * (shrink if small else 1), seed=int(seed), **settings)


def _physionet(path: str, _small: bool) -> Simulation:
    """With nothing planted. This gives every method the same names, positions and gaps."""
    return plant(eegret.read(path, line_freq=_PHYSIONET_MAINS_HZ), artefacts=Artefacts.only())


def _faster(seed: str, _small: bool, *, cap: int) -> Simulation:
    return faster_protocol(cap=cap, seed=int(seed))


CASES = {
    "64": Case("64 channels with EOG", "truth", _simulated),
    "32": Case("32 channels with EOG", "truth", partial(_simulated, cap=32)),
    "128": Case("128 channels with EOG", "truth", partial(_simulated, cap=128)),
    "no-eog": Case("64 channels without EOG", "truth", partial(_simulated, eog=False)),
    "clean": Case("No artefacts", "truth", partial(_simulated, artefacts=Artefacts.only())),
    "erp": Case("An ERP", "truth", partial(_simulated, erp=True), (-0.2, 0.8)),
    "physionet": Case("PhysioNet", "physionet", _physionet),
    "short": Case("64 channels, 5 minutes, 256 Hz", "scaling", _simulated),
    "tenfold": Case(
        "64 channels, 50 minutes, 256 Hz", "scaling", partial(_simulated, seconds=3000)
    ),
    "long": Case(
        "256 channels, 60 minutes, 1,000 Hz",
        "scaling",
        partial(_simulated, cap=256, seconds=3600, sfreq=1000, shrink=_SMALL_S / 3600),
    ),
    **{
        f"faster-{cap}": Case(f"{cap} channels", "faster", partial(_faster, cap=cap), (-0.5, 1.5))
        for cap in (128, 64, 32)
    },
    "ctap": Case("CTAP's protocol", "ctap", lambda seed, _small: ctap_protocol(seed=int(seed))),
}

"""The recordings that are timed, and what is asked of each."""

from dataclasses import dataclass, replace
from pathlib import Path

from eegret.simulation import simulate
from eegret.storage import atomically


@dataclass(frozen=True)
class Size:
    name: str
    channels: int
    minutes: float
    sfreq: float
    targets_ms: dict[str, float]
    """For the 95th percentile of each action."""
    starts: int
    """Of the server. The other counts are for each start."""
    openings: int
    jumps: int
    overrides: int
    resampled: bool = True
    """Whether `auto` brings the rate down to 250 Hz, as it does by default."""

    @property
    def title(self) -> str:
        rate = f"{self.sfreq:g} Hz{'' if self.resampled else ', not resampled'}"
        return f"{self.channels} channels, {self.minutes:g} minutes, {rate}"

    @property
    def recipe(self) -> str:
        enabled = str(self.resampled).lower()
        return f'extends = "auto"\n[[changes]]\nstep = "resample"\nenabled = {enabled}'

    def source(self, folder: Path) -> Path:
        """The simulated recording, which is made once."""
        path = folder / f"{self.channels}-{self.minutes:g}-{self.sfreq:g}_raw.fif"
        if not path.exists():
            simulation = simulate(cap=self.channels, seconds=60 * self.minutes, sfreq=self.sfreq)
            with atomically(path) as staged:
                simulation.raw.save(staged, verbose="error")
        return path


_USUAL = Size(
    "usual",
    channels=64,
    minutes=20,
    sfreq=500,
    targets_ms={
        "open": 1000,
        "all": 1000,
        "move": 100,
        "traces": 150,
        "unforeseen": 150,
        "figures": 500,
    },
    starts=3,
    openings=7,
    jumps=4,
    overrides=8,
)
_LARGE = Size(
    "large",
    channels=256,
    minutes=60,
    sfreq=250,  # `auto` brings a higher rate down to this before the screen sees it.
    targets_ms={"open": 2000, "all": 2000, "move": 200},
    starts=3,
    openings=7,
    jumps=4,
    overrides=0,
)
SIZES = {
    size.name: size for size in (_USUAL, replace(_USUAL, name="full-rate", resampled=False), _LARGE)
}

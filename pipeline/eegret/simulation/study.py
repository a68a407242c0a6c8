"""A simulated study of three sites, of which one goes wrong."""

from dataclasses import dataclass, replace

import mne

from eegret.arrays import MICROVOLTS
from eegret.simulation.artefacts import Artefacts
from eegret.simulation.chance import noise, power_law, stream
from eegret.simulation.simulating import simulate


@dataclass(frozen=True)
class Site:
    name: str
    cap: int
    sfreq: float
    line_freq: float


SITES = (Site("Site A", 32, 256, 50), Site("Site B", 19, 200, 60), Site("Site C", 32, 250, 50))
FAILING_SITE = SITES[2]
FAILING_ELECTRODE = "P4"

_SECONDS = 60
_EACH = 9
_SOUND = 4
_DAYS_APART = 4
_USUAL = Artefacts(flat=0.5, detached=0.3, bridged=0)


@dataclass(frozen=True)
class Visit:
    """One participant's minute of rest."""

    site: Site
    number: int
    """At its site, from 1."""

    @property
    def file_name(self) -> str:
        return f"sub-{self.site.name[-1]}{self.number:02}_task-rest_eeg.fif"

    @property
    def days_ago(self) -> int:
        return (_EACH - self.number) * _DAYS_APART + len(SITES) - SITES.index(self.site)

    @property
    def trouble(self) -> float:
        """0 while the site is sound, and then rising to 1."""
        late = max(0, self.number - _SOUND) / (_EACH - _SOUND)
        return late if self.site == FAILING_SITE else 0.0

    def record(self, seed: int = 0) -> mne.io.RawArray:
        """In trouble, the mains and the noise of all electrodes grow, and one is broken."""
        own_seed = int(stream(seed, self.file_name).integers(2**31))
        mains = 10 * 4**self.trouble if self.trouble else 1
        simulation = simulate(
            cap=self.site.cap,
            seconds=_SECONDS,
            sfreq=self.site.sfreq,
            line_freq=self.site.line_freq,
            artefacts=_USUAL.model_copy(update={"mains": mains}),
            seed=own_seed,
        )
        if not self.trouble:
            return simulation.raw
        (n_rows, n_samples), rng = simulation.recorded.shape, stream(own_seed, "trouble")
        added = noise(rng, n_rows, n_samples, self.site.sfreq, power_law(0))
        added[simulation.layout.scalp_rows[FAILING_ELECTRODE]] *= 12
        added *= (3 + 4 * self.trouble) / MICROVOLTS
        return replace(simulation, recorded=simulation.recorded + added).raw


VISITS = tuple(Visit(site, number) for number in range(1, _EACH + 1) for site in SITES)
"""The oldest first."""

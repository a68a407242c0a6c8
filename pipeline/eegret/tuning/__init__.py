"""Tuning on artefacts that are planted in a real recording, after HYDRA (Cowley et al. 2017).

result = sweep(eegret.read("sub-01.edf"), "faster", "faster_channels", "z_limit")
result.best, result.table
"""

from eegret.tuning.ranking import rank
from eegret.tuning.results import Ranking, Sweep
from eegret.tuning.sweeping import sweep

__all__ = ["Ranking", "Sweep", "rank", "sweep"]

"""ICLabel's network, on one thread.

The weights are mne-icalabel's. Its `run_iclabel` loads them at each call, and starts a thread for
every core of the machine, which no setting or environment variable limits.
"""

import os
from functools import cache
from importlib.metadata import distribution
from typing import Any

import numpy as np

from eegret.arrays import FloatArray

# ONNX Runtime reports its use to its maker, unless this is set before it is imported.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
import onnxruntime

_WEIGHTS = "mne_icalabel/iclabel/network/assets/ICLabelNet.onnx"


def classify(images: FloatArray, spectra: FloatArray, lagged: FloatArray) -> FloatArray:
    """Probabilities, components by classes. Each feature has the components on its first axis."""
    # The network averages over each map, its negative, and their mirror images.
    mirrored = images[:, :, ::-1]
    features = {
        "topo": np.concatenate([images, -images, mirrored, -mirrored]),
        "psds": np.tile(spectra, (4, 1))[:, None],
        "autocorr": np.tile(lagged, (4, 1))[:, None],
    }
    inputs = {name: 0.99 * values[:, None].astype(np.float32) for name, values in features.items()}
    return np.asarray(_session().run(None, inputs)[0], dtype=np.float64)


@cache
def _session() -> Any:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_cpu_mem_arena = False  # Or the session would keep its peak memory.
    weights = distribution("mne-icalabel").locate_file(_WEIGHTS)
    return onnxruntime.InferenceSession(str(weights), options)

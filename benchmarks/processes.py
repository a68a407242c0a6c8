"""Starting each measurement on one thread, and watching its memory from outside."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.measuring import Task
from benchmarks.results import Measurement

_ONE_THREAD = {
    f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
}
_POLL_S = 0.01


class _FailedError(Exception):
    pass


def measure_all(
    case: str, given: str, methods: Sequence[str], *, small: bool, core: int
) -> Iterator[Measurement]:
    """Each method on one input, which is written once. A failure is a measurement too."""
    with tempfile.TemporaryDirectory(prefix="eegret-benchmark-") as folder:
        writing = Task(case=case, input=given, small=small, folder=Path(folder))
        for method in methods:
            task = writing.model_copy(update={"method": method})
            try:
                if not task.recording.exists():
                    _carry_out(writing, core)
                memory = _carry_out(task, core)
            except _FailedError as error:
                yield Measurement(
                    case=case, input=Path(given).stem, method=method, error=str(error)
                )
                continue
            measurement = Measurement.model_validate_json(task.answer.read_bytes())
            begun, ended = measurement.window
            during = (size for at, size in memory if begun <= at <= ended)
            measurement.peak_mb = max(during, default=0) / 1e6
            yield measurement


def usable_cores() -> list[int]:
    return psutil.Process().cpu_affinity()


def _carry_out(task: Task, core: int) -> list[tuple[float, int]]:
    """Returns the process's anonymous memory over time, which leaves out mapped files."""
    words = [sys.executable, "-m", "benchmarks.measuring", task.model_dump_json()]
    memory = []
    with tempfile.TemporaryFile("w+") as log:
        child = subprocess.Popen(
            words, cwd=Path(__file__).parents[1], env=os.environ | _ONE_THREAD, stderr=log
        )
        with suppress(psutil.NoSuchProcess):
            watched = psutil.Process(child.pid)
            watched.cpu_affinity([core])  # onnxruntime heeds none of the variables.
            while child.poll() is None:
                sizes = watched.memory_info()
                memory.append((time.monotonic(), sizes.rss - sizes.shared))
                time.sleep(_POLL_S)
        if child.wait() == -signal.SIGINT:
            raise KeyboardInterrupt
        if child.returncode:
            log.seek(0)
            last = log.read().strip().splitlines()[-1:]
            raise _FailedError(last[0] if last else f"It ended with status {child.returncode}.")
    return memory

"""One run of the benchmark: what is still missing is measured, and saved as it comes."""

import hashlib
import platform
import re
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from queue import SimpleQueue
from threading import Lock
from typing import NamedTuple

from benchmarks.cases import PEER_NAMES
from benchmarks.processes import measure_all, usable_cores
from benchmarks.results import Conditions, Measurement, Results
from eegret.caching import code_fingerprint
from eegret.recipes import load_recipe

_LIBRARIES = "eegret numpy scipy mne pyprep autoreject python-picard mne-icalabel mne-faster"


class Work(NamedTuple):
    case: str
    input: str
    methods: list[str]


def definition(method: str) -> str:
    """Raises `RecipeError` if it is neither a peer nor a recipe."""
    if method in PEER_NAMES:
        text = Path(__file__).with_name("peers.py").read_text(encoding="utf-8")
    else:
        text = load_recipe(method).model_dump_json()
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def missing(wanted: Iterable[Work], results: Results, again: Collection[str]) -> list[Work]:
    """What was never measured, or failed, or has another definition now, or is asked for again."""
    held = {one.key: one.definition for one in results.measurements if not one.error}
    left = []
    for case, given, methods in wanted:
        key = (case, Path(given).stem)
        if own := [m for m in methods if m in again or held.get((*key, m)) != definition(m)]:
            left.append(Work(case, given, own))
    return left


def carry_out(
    work: list[Work], results: Results, jobs: int, done: Callable[[Measurement], None]
) -> None:
    """Add each measurement to `results`, and then call `done` with it."""
    started = datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S UTC")
    results.runs[started] = Conditions(
        machine=_machine(),
        jobs=jobs,
        versions={name: version(name) for name in _LIBRARIES.split()},
        code=code_fingerprint()[:12],
    )
    definitions = {method: definition(method) for one in work for method in one.methods}
    cores: SimpleQueue[int] = SimpleQueue()
    for core in usable_cores()[-jobs:]:
        cores.put(core)
    lock = Lock()

    def on_a_core(one: Work) -> None:
        core = cores.get()
        try:
            for measurement in measure_all(*one, small=results.small, core=core):
                measurement.run, measurement.definition = started, definitions[measurement.method]
                with lock:
                    results.put(measurement)
                    done(measurement)
        finally:
            cores.put(core)

    with ThreadPoolExecutor(jobs) as pool:
        list(pool.map(on_a_core, work))


def _machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))
    processor = model[1] if model else platform.machine()
    return f"{processor}, {len(usable_cores())} cores, Python {platform.python_version()}"

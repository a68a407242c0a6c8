"""Peak memory of a study's results against its size: `python -m benchmarks.summary`.

Four simulated recordings are cleaned by `auto`, and stand under as many names as are wanted.
Nothing is shared between two names: each is opened, read and reduced by itself.
"""

import multiprocessing
import os
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import psutil
import typer

import eegret
from eegret.analyses.cases import Case, CaseFacts
from eegret.analyses.parsing import parse_analyses
from eegret.cleaning import Cleaned
from eegret.simulation.truth import STIMULUS
from eegret.summaries import write_summary

_N_RUNS = 4
_POLL_S = 0.01
_P3 = {"name": "P3", "region": "Pz", "window_s": [0.3, 0.5], "method": "grand_peak"}
_ANALYSES = [
    {"kind": "erp", "measures": [_P3], "include": {"outliers": "flag"}},
    {"kind": "rest", "event_related": True},
    {"kind": "time_frequency", "include": {"outliers": "flag"}},
]


def summarise(folder: Path, n_recordings: int, kinds: list[str]) -> None:
    cases = [_case(folder, number) for number in range(n_recordings)]
    analyses = [one for one in parse_analyses(_ANALYSES) if one.kind in kinds]
    for outcome in write_summary(cases, analyses, folder / str(n_recordings)).analyses:
        if not outcome.result or outcome.result.flow.recordings.analysed != n_recordings:
            raise RuntimeError(f"{outcome.analysis.name} left out some of the recordings.")


def _case(folder: Path, number: int) -> Case:
    """Every fifth has an override, so that the machine's cleaning is read as well."""
    run = folder / f"run-{number % _N_RUNS}"
    facts = CaseFacts(recording=f"R-{number:04}", group="AB"[number % 2], verdict="good")
    if number % 5:
        return Case(facts, partial(_opened, run))
    return Case(facts, partial(_opened, run, "Cz"), partial(_opened, run))


def _opened(run: Path, *channels: str) -> Cleaned:
    overrides = [{"kind": "channel", "target": name, "verdict": "reject"} for name in channels]
    return eegret.clean(eegret.Run.load(run), overrides)


def _measured(folder: Path, n_recordings: int, kinds: list[str]) -> tuple[float, float]:
    """CPU seconds, and the peak of anonymous memory in MB, which leaves out mapped files."""
    context = multiprocessing.get_context("spawn")
    child = context.Process(target=summarise, args=(folder, n_recordings, kinds))
    child.start()
    seconds, peak = 0.0, 0
    with suppress(psutil.NoSuchProcess):
        watched = psutil.Process(child.pid)
        while child.is_alive():
            sizes, times = watched.memory_info(), watched.cpu_times()
            seconds, peak = times.user + times.system, max(peak, sizes.rss - sizes.shared)
            time.sleep(_POLL_S)
    child.join()
    if child.exitcode:
        raise typer.Exit(1)
    return seconds, peak / 1e6


def main(
    recordings: Annotated[
        list[int] | None, typer.Option(min=1, help="A study's size. By default 20 and 200.")
    ] = None,
    time_frequency: Annotated[bool, typer.Option(help="Add that analysis, which is slow.")] = False,
    channels: int = 64,
    seconds: float = 90,
) -> None:
    os.environ |= {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
    kinds = ["erp", "rest"] + ["time_frequency"] * time_frequency
    with tempfile.TemporaryDirectory(prefix="eegret-benchmark-") as temporary:
        folder = Path(temporary)
        for seed in range(_N_RUNS):
            raw = eegret.simulate(cap=channels, seconds=seconds, erp=True, seed=seed).raw
            eegret.run(eegret.read(raw), events=[STIMULUS]).save(folder / f"run-{seed}")
        print("| Recordings | CPU time (s) | Peak memory (MB) |\n|---|---|---|")
        for size in dict.fromkeys(recordings or (20, 200)):
            taken_s, peak_mb = _measured(folder, size, kinds)
            print(f"| {size} | {taken_s:.0f} | {peak_mb:.0f} |", flush=True)


if __name__ == "__main__":
    typer.run(main)

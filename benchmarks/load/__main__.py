"""Put a large study under load: `python -m benchmarks.load`."""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, redirect_stdout
from io import StringIO
from pathlib import Path

from benchmarks.load.browsing import RefusedError
from benchmarks.load.reports import Report
from benchmarks.load.setups import SETUPS, BenchmarkError, install
from benchmarks.load.study import Study, measure_lists, measure_reviewers
from benchmarks.load.working import measure_throughput, measure_turns

_PARTS = "throughput", "turns", "lists", "reviewers"


def main() -> int:
    """Exits with 1 if a target is missed."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.load", description=__doc__)
    parser.add_argument("--setup", choices=SETUPS, action="append", help="by default, both")
    parser.add_argument("--part", choices=_PARTS, action="append", help="by default, all")
    parser.add_argument("--recordings", type=int, default=10_000, help="3,000 or more")
    parser.add_argument("--reviewers", type=int, default=20, help="2 or more")
    parser.add_argument("--seconds", type=float, default=60, help="for which all of them work")
    arguments = parser.parse_args()
    if arguments.recordings < 3000 or arguments.reviewers < 2:
        parser.error("It needs 3,000 recordings and 2 reviewers, or more.")
    out, logs, all_met = sys.stdout, StringIO(), True
    try:
        # Each server prints its log as it ends.
        with tempfile.TemporaryDirectory(prefix="eegret-load-") as folder, redirect_stdout(logs):
            os.environ["EEGRET_CACHE_DIR"] = str(Path(folder, "cache"))
            for setup in arguments.setup or SETUPS:
                print(f"### {SETUPS[setup]}\n", file=out, flush=True)
                for report in _measure(setup, Path(folder), arguments):
                    print(report.markdown(), file=out, flush=True)
                    all_met &= all(target.is_met for target in report.targets)
    except (BenchmarkError, RefusedError) as error:
        print(logs.getvalue()[-20_000:], error, sep="\n", file=sys.stderr)
        return 1
    return 0 if all_met else 1


def _measure(setup: str, folder: Path, arguments: argparse.Namespace) -> Iterator[Report]:
    parts = arguments.part or _PARTS
    with install(setup, folder / setup) as installation, ExitStack() as stack:
        if setup == "lab":
            if "throughput" in parts:
                yield measure_throughput(installation, folder)
            stack.enter_context(installation.worker())
        if "turns" in parts:
            yield measure_turns(installation, folder)
        if {"lists", "reviewers"}.isdisjoint(parts):
            return
        study = Study.begin(installation, folder, arguments.reviewers)
        if "lists" in parts:
            yield measure_lists(study, arguments.recordings)
        if "reviewers" in parts:
            yield measure_reviewers(study, arguments.recordings, arguments.seconds)


if __name__ == "__main__":
    sys.exit(main())

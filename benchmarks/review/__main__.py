"""Time the review screen: `python -m benchmarks.review --folder DIR`."""

import argparse
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from benchmarks.markdown import number, table
from benchmarks.review.actions import reviewer
from benchmarks.review.serving import (
    BenchmarkError,
    Prepared,
    evict_runs,
    prepare,
    serve,
    working_copy,
)
from benchmarks.review.sizes import SIZES, Size
from tests import chromium

_TITLES = {
    "open": "Open, to the traces, heat map and lists",
    "cold open": "The same, on a server just started",
    "all": "Open, to every view",
    "cold all": "The same, on a server just started",
    "move": "Move the window",
    "traces": "Override, to the traces",
    "unforeseen": "Reset, which is not loaded ahead, to the traces",
    "figures": "Override, to GFP, spectra and quality figures",
}
_HEADER = ["Action", "Times", "Median (ms)", "95th percentile (ms)", "Target (ms)"]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.review", description=__doc__)
    parser.add_argument("--folder", type=Path, required=True, help="keeps the prepared data")
    parser.add_argument("--size", choices=SIZES, action="append", help="by default, all")
    parser.add_argument("--rounds", type=int, default=1, help="multiplies every count")
    arguments = parser.parse_args()
    if not (path := chromium.find_chromium()):
        parser.error(chromium.MISSING)
    arguments.folder.mkdir(parents=True, exist_ok=True)
    try:
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=path, args=chromium.OPTIONS)
            for size in (SIZES[name] for name in arguments.size or SIZES):
                prepared = prepare(size, arguments.folder)
                print(
                    _report(size, *_measure(browser, size, prepared, arguments.rounds)), flush=True
                )
    except BenchmarkError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


def _measure(
    browser: Browser, size: Size, prepared: Prepared, rounds: int
) -> tuple[dict[str, list[float]], Counter[str]]:
    """Each action's times, and the machine's rejections by kind."""
    times_ms = defaultdict(list)
    for _ in range(size.starts * rounds):
        with working_copy(prepared.data) as data, serve(data) as server:
            evict_runs(data)
            with reviewer(browser, server, prepared) as person:
                server.wait_until_idle()
                person.open()
                for goal in ("open", "all"):
                    times_ms[f"cold {goal}"].append(person.times_ms[goal].pop())
                for _ in range(size.openings):
                    person.open()
                for _ in range(size.jumps):
                    person.move()
                for count in range(size.overrides):
                    person.override(count)
            for goal, times in person.times_ms.items():
                times_ms[goal] += times
            with server.client(prepared.token) as client:
                decisions = client.get(f"/runs/{prepared.run_id}/decisions").json()["decisions"]
    return times_ms, Counter(one["kind"] for one in decisions if one["verdict"] == "reject")


def _report(size: Size, times_ms: dict[str, list[float]], rejected: Counter[str]) -> str:
    rows = []
    for goal, title in _TITLES.items():
        if times := times_ms.get(goal):
            target = size.targets_ms.get(goal.removeprefix("cold "), np.nan)
            figures = (*np.percentile(times, [50, 95]), target)
            rows.append([title, str(len(times)), *(number(value, 0) for value in figures)])
    counts = ", ".join(f"{kind} {count:,}" for kind, count in rejected.most_common())
    return f"### {size.title}\n\nRejected by `auto`: {counts}.\n\n{table(_HEADER, rows)}\n"


if __name__ == "__main__":
    sys.exit(main())

"""The large study: its lists at two sizes, and then its reviewers at work."""

import random
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from threading import Event

import numpy as np

from benchmarks.load.browsing import Log, Tab
from benchmarks.load.cloning import grow
from benchmarks.load.lists import DASHBOARD, time_lists
from benchmarks.load.people import LISTS, Reviewer, coordinator_screens
from benchmarks.load.reports import Report, Target
from benchmarks.load.setups import BenchmarkError, Installation, answer
from benchmarks.markdown import number, table

_P95_MS = 300
_GROWTH = 2
# More than a worker can clean while the reviewers work.
_BACKLOG = 150


@dataclass(frozen=True)
class Study:
    installation: Installation
    id: str
    reviewers: Mapping[str, tuple[str, str]]
    """Each one's id and token, by their name."""

    @classmethod
    def begin(cls, installation: Installation, folder: Path, n_reviewers: int) -> "Study":
        study_id = installation.new_study("Large")
        installation.add_originals(study_id, folder)
        names = (f"reviewer-{count + 1}" for count in range(n_reviewers))
        people = {name: installation.new_member(study_id, name, "reviewer") for name in names}
        return cls(installation, study_id, people)

    def grow(self, size: int) -> None:
        names = {user_id: name for name, (user_id, _) in self.reviewers.items()}
        grow(self.installation.store, self.id, size, names)

    def tab(self, log: Log, token: str | None = None) -> Tab:
        """By default the coordinator's."""
        server = self.installation.server
        return Tab(server.url, token or server.token, self.id, log)


def measure_lists(study: Study, size: int) -> Report:
    sizes, logs = (size // 10, size), (Log(), Log())
    for own_size, log in zip(sizes, logs, strict=True):
        study.grow(own_size)
        tab = study.tab(log)
        with tab.client:
            listings = time_lists(tab, own_size)
    rows, growths = [], {}
    for one in listings:
        small, large = (float(np.median(log.times_ms[one.title])) for log in logs)
        rows.append([one.title, number(small, 0), number(large, 0), number(large / small)])
        if one.is_paged:
            growths[one.title] = large / small
    header = ["Median (ms)", *(f"{count:,} recordings" for count in sizes), "Ratio"]
    [cold_ms] = logs[1].times_ms[f"cold {DASHBOARD}"]
    worst = max(growths, key=growths.__getitem__)
    return Report(
        "Lists, on an idle server",
        f"{table(header, rows)}\n\nThe first dashboard after {size - sizes[0]:,} recordings had "
        f"been added at once took {cold_ms / 1000:.1f} s.",
        [
            Target(
                f"A page takes at most {_GROWTH} times as long",
                f"{growths[worst]:.1f} ({worst})",
                growths[worst] <= _GROWTH,
            )
        ],
    )


def measure_reviewers(study: Study, size: int, seconds: float) -> Report:
    """The reviewers open the study one after another. All then work on for `seconds`."""
    study.grow(size)
    log, leaving = Log(), Event()
    coordinator = study.tab(log)
    backlog = _queue_backlog(study)
    answer(study.installation.admin.get(f"{coordinator.study}/dashboard"))
    reviewers = [
        Reviewer(study.tab(log, token), leaving, random.Random(name))
        for name, (_, token) in study.reviewers.items()
    ]
    screens, begun = coordinator_screens(coordinator, size, leaving), time.monotonic()
    with ThreadPoolExecutor(len(reviewers) + len(screens)) as pool, ExitStack() as stack:
        stack.callback(leaving.set)
        working = [pool.submit(screen) for screen in screens]
        for reviewer in reviewers:
            working.append(pool.submit(reviewer.work))
            reviewer.arrived.wait()
        time.sleep(seconds)
    for one in working:
        one.result()
    took_s, counts = time.monotonic() - begun, study.installation.counts(study.id)
    if not counts["queued"]:
        raise BenchmarkError("The worker ran out of work. Choose fewer --seconds.")

    n_overrides = sum(len(one.acknowledged) for one in reviewers)
    n_lost = sum(one.count_lost() for one in reviewers)
    percentile = partial(np.percentile, method="higher")
    rows = [
        [title, f"{len(times):,}", *(number(ms, 0) for ms in percentile(times, [50, 95]))]
        for title, times in sorted(log.times_ms.items(), key=lambda one: one[0] not in LISTS)
    ]
    slowest = {one: float(percentile(log.times_ms[one], 95)) for one in LISTS if log.times_ms[one]}
    worst = max(slowest, key=slowest.__getitem__)
    return Report(
        f"{len(reviewers)} reviewers on {size:,} recordings",
        f"{table(['Request', 'Times', 'Median (ms)', '95th percentile (ms)'], rows)}\n\n"
        f"In these {took_s:.0f} s the worker cleaned "
        f"{backlog - counts['queued'] - counts['running']} recordings.",
        [
            Target(
                f"Each list and the dashboard in {_P95_MS} ms at the 95th percentile",
                f"{slowest[worst]:.0f} ms ({worst})",
                slowest[worst] <= _P95_MS,
            ),
            Target("No error", "; ".join([str(len(log.errors)), *log.errors[:3]]), not log.errors),
            Target(
                "No lost override", f"{n_lost} of {n_overrides}", n_overrides > 0 and not n_lost
            ),
        ],
    )


def _queue_backlog(study: Study) -> int:
    """Have recordings that nobody reviews cleaned again. Returns how many."""
    admin = study.installation.admin
    listed = answer(admin.get(f"/studies/{study.id}/recordings?limit=1000"))["items"]
    free = [
        one["id"]
        for one in listed
        if one["review"]["state"] == "to_review" and not one["review"]["assignment"]
    ][:_BACKLOG]
    for recording_id in free:
        answer(admin.post(f"/recordings/{recording_id}/retry"))
    return len(free)

"""Reviewers and a coordinator at work, with the requests that their screens would send."""

import random
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from threading import Event
from typing import Any

from benchmarks.load.browsing import CATCH_UP, UPDATES, RefusedError, Tab
from benchmarks.load.lists import AUDIT, DASHBOARD, SESSIONS

RECORDINGS = "Recordings, any page"
OPENING = "Opening the study, in all"
LISTS = UPDATES, CATCH_UP, RECORDINGS, SESSIONS, AUDIT, "Studies", DASHBOARD
"""What the target is for."""

_THINKING_S = 5.0
_ACTIONS = 18
_OVERRIDE_EVERY = 3
_N_EPOCHS = 140
_WINDOW_S = 10
_VIEWS = "review", "decisions", "checklist", "outline", "components", "measures", "figures"
# As in the frontend.
_STANDING_S, _STILL_THERE_S, _DASHBOARD_S, _SESSIONS_S, _GATHER_S = 5, 5, 2.5, 10, 0.25


@dataclass
class Reviewer:
    """They work through what is assigned to them, and act every five seconds on average."""

    tab: Tab
    leaving: Event
    rng: random.Random
    arrived: Event = field(default_factory=Event)
    acknowledged: list[tuple[str, str, str]] = field(default_factory=list)
    """Each override's run, key and target."""
    _polled: dict[str, float] = field(default_factory=dict)

    def work(self) -> None:
        try:
            self._open_study()
        finally:
            self.arrived.set()
        queue = [one for one in self.tab.recordings.values() if _duty(one) == "review"]
        self.tab.recordings.clear()
        # They come upon the first recording part of the way through, or all would sign at once.
        actions = self.rng.randint(1, _ACTIONS)
        for recording in queue:
            with suppress(RefusedError):
                self._review(recording, actions)
            if self.leaving.is_set():
                return
            actions = _ACTIONS

    def count_lost(self) -> int:
        """How many acknowledged overrides the server does not have."""
        stored = {
            (run, one["key"], one["target"])
            for run in {run for run, _, _ in self.acknowledged}
            for one in self.tab.client.get(f"{run}/overrides").raise_for_status().json()["items"]
        }
        return len(set(self.acknowledged) - stored)

    def _open_study(self) -> None:
        tab, begun = self.tab, time.perf_counter()
        tab.ask("Studies", "/studies")
        with tab.listening():
            tab.update_recordings()
        tab.log.times_ms[OPENING].append(1000 * (time.perf_counter() - begun))

    def _review(self, recording: dict[str, Any], actions: int) -> None:
        own, run = f"/recordings/{recording['id']}", f"/runs/{recording['run_id']}"
        for path in (own, f"{own}/runs", *(f"{run}/{view}" for view in _VIEWS)):
            self.tab.ask("A view of a recording, on opening", path)
        self._move(run, 0)
        for left in range(actions, 0, -1):
            if not self._think(own, run):
                return
            epoch = self.rng.randrange(_N_EPOCHS)
            self._move(run, 2 * epoch)
            if left % _OVERRIDE_EVERY == 0:
                self._override(run, epoch)
        self.tab.ask("Signature", f"{run}/signature", {"verdict": "good"})
        self.tab.update_recordings()

    def _move(self, run: str, start_s: float) -> None:
        self.tab.ask("Traces", f"{run}/traces?start={start_s}&stop={start_s + _WINDOW_S}")

    def _override(self, run: str, epoch: int) -> None:
        target, key = f"kind=epoch&target={epoch}", secrets.token_hex(8)
        window = f"start={2 * epoch}&stop={2 * epoch + _WINDOW_S}"
        self.tab.ask("Evidence", f"{run}/closeups/time?{target}")
        self.tab.ask("Traces", f"{run}/assumed-traces?{window}&{target}&verdict=reject")
        override = {"kind": "epoch", "target": str(epoch), "verdict": "reject"}
        self.tab.ask("Override", f"{run}/changes", {"key": key, "overrides": [override]})
        self.acknowledged.append((run, key, str(epoch)))
        for view in ("figures", "measures", "decisions", "review"):
            self.tab.ask("A view of a recording, after an override", f"{run}/{view}")

    def _think(self, own: str, run: str) -> bool:
        """Meanwhile the screen polls. Returns whether to go on."""
        until = time.monotonic() + self.rng.expovariate(1 / _THINKING_S)
        while (now := time.monotonic()) < until and not self.leaving.wait(0.1):
            for path, every_s in ((f"{run}/review", _STANDING_S), (own, _STILL_THERE_S)):
                if now - self._polled.setdefault(path, now) >= every_s:
                    self._polled[path] = now
                    self.tab.ask("Polling", path)
        return not self.leaving.is_set()


def coordinator_screens(tab: Tab, size: int, leaving: Event) -> list[Callable[[], None]]:
    """Each is open all the while: the study's page, the dashboard, the sessions, and the lists.

    The sessions are polled as if by three people.
    """
    rng = random.Random(0)

    def repeat(every_s: float, title: str, path: Callable[[], str]) -> Callable[[], None]:
        def poll() -> None:
            while not leaving.wait(every_s):
                with suppress(RefusedError):
                    tab.ask(title, f"{tab.study}/{path()}")

        return poll

    def follow() -> None:
        with tab.listening() as news:
            tab.update_recordings()
            while not leaving.wait(_GATHER_S):
                if news.is_set():
                    news.clear()
                    with suppress(RefusedError):
                        tab.update_recordings()

    return [
        follow,
        repeat(_DASHBOARD_S, DASHBOARD, lambda: "dashboard"),
        repeat(_SESSIONS_S / 3, SESSIONS, lambda: "review-sessions"),
        repeat(_THINKING_S, AUDIT, lambda: "audit"),
        repeat(_THINKING_S, RECORDINGS, lambda: f"recordings?cursor={rng.randrange(size)}"),
    ]


def _duty(recording: dict[str, Any]) -> str | None:
    assignment = (recording["review"] or {}).get("assignment")
    return assignment["duty"] if assignment else None

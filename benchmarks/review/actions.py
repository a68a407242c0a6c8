"""What a reviewer does, timed in the page."""

import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, expect

from benchmarks.review.serving import BenchmarkError, Prepared, Server

# A person looks before the next key. The page may load ahead meanwhile.
_LOOK_MS = 150
_STEPS = ("ArrowRight", "ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight", "ArrowLeft")


class Reviewer:
    def __init__(self, page: Page, url: str, prepared: Prepared) -> None:
        self.page, self._url, self._prepared = page, url, prepared
        self._chance = random.Random(0)
        self.times_ms: dict[str, list[float]] = defaultdict(list)

    def open(self) -> None:
        """From the study's screen, freshly loaded, so that the page has nothing of the run."""
        self.page.goto(f"{self._url}/studies/{self._prepared.study_id}")
        link = self.page.locator(f'a[href="/recordings/{self._prepared.recording_id}"]').first
        link.wait_for()
        self._timed("click", ["open", "all"], lambda: link.dispatch_event("click"))

    def move(self) -> None:
        """A jump by the heat map, which nothing can foresee, and then some steps."""
        heat_map = self._canvas("Whole recording")
        x, y = self._point(heat_map, (0.15, 0.85), (0.2, 0.5))
        self.page.mouse.move(x, y)
        self._changing("pointerdown", ["move"], self.page.mouse.down)
        self.page.mouse.move(x + 6, y)  # As a drag, it selects nothing.
        self.page.mouse.up()
        self._rest()
        for key in _STEPS:
            self._press(key, ["move"])

    def override(self, number: int) -> None:
        """Give the other verdict to a channel, a component, a cell or an epoch, by turns."""
        traces, keyboard = self._canvas("Traces"), self.page.keyboard
        name, trace, rows, numbers = (0.02, 0.04), (0.2, 0.9), (0.15, 0.7), (0.01, 0.02)
        across, down = ((name, rows), (name, rows), (trace, rows), (trace, numbers))[number % 4]
        switches = ["c"] if number % 4 == 1 else []
        for key in switches:
            keyboard.press(key)
        self.page.mouse.move(*self._point(traces, across, down))
        is_rejected = "rejected" in (traces.get_attribute("title") or "")
        self.page.mouse.down()
        self.page.mouse.up()
        for key in switches:
            keyboard.press(key)
        self._rest()
        self._press("r" if is_rejected else "x", ["traces", "figures"])
        self._press("0", ["unforeseen"])

    def _press(self, key: str, goals: list[str]) -> None:
        self._changing("keydown", goals, lambda: self.page.keyboard.press(key))

    def _changing(self, event: str, goals: list[str], act: Callable[[], None]) -> None:
        """An action that did nothing would be quick, so the traces must differ after it."""
        traces = self._canvas("Traces")
        traces.evaluate("canvas => { window.picture = canvas.toDataURL(); }")
        self._timed(event, goals, act)
        if traces.evaluate("canvas => window.picture === canvas.toDataURL()"):
            raise BenchmarkError(f"The traces stayed the same through a {goals[0]} action.")

    def _timed(self, event: str, goals: list[str], act: Callable[[], None]) -> None:
        self.page.evaluate("([type, goals]) => arm(type, goals)", [event, goals])
        act()
        for goal, milliseconds in zip(goals, self.page.evaluate("lap"), strict=True):
            self.times_ms[goal].append(milliseconds)
        self._rest()

    def _rest(self) -> None:
        expect(self.page.locator("[aria-busy=true]")).to_have_count(0, timeout=60_000)
        self.page.wait_for_timeout(_LOOK_MS)

    def _canvas(self, region: str) -> Locator:
        return self.page.locator(f'section[aria-label="{region}"] canvas')

    def _point(
        self, canvas: Locator, across: tuple[float, float], down: tuple[float, float]
    ) -> tuple[float, float]:
        """At random, between these shares of its width and of its height."""
        if not (box := canvas.bounding_box()):
            raise BenchmarkError("A canvas is not on the screen.")
        x, y = self._chance.uniform(*across), self._chance.uniform(*down)
        return box["x"] + x * box["width"], box["y"] + y * box["height"]


@contextmanager
def reviewer(browser: Browser, server: Server, prepared: Prepared) -> Iterator[Reviewer]:
    with browser.new_context(
        viewport={"width": 1440, "height": 900},
        extra_http_headers={"Authorization": f"Bearer {prepared.token}"},
    ) as context:
        context.add_init_script(path=Path(__file__).with_name("stopwatch.js"))
        yield Reviewer(context.new_page(), server.url, prepared)

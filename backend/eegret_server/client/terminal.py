"""What `eegret upload` says. Recordings go to stdout, and progress and remarks to stderr."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, DownloadColumn, Progress, TextColumn, TimeRemainingColumn


class Terminal:
    def __init__(self, *, as_json: bool) -> None:
        self._as_json = as_json
        self._out, self._err = (
            Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)
            for stderr in (False, True)
        )
        self.n_failures = 0

    def recording(self, path: Path, recording_id: str, sentence: str) -> None:
        if self._as_json:
            print(json.dumps({"path": str(path), "recording_id": recording_id}), flush=True)
        else:
            self._out.print(f"{path} {sentence}")

    def feedback(self, text: str) -> None:
        (self._err if self._as_json else self._out).print(text)

    def remark(self, text: str) -> None:
        self._err.print(text)

    def fail(self, what: Path | str, reason: str) -> None:
        self.n_failures += 1
        self.remark(f"Not sent: {what}. {reason}")

    def ignore(self, path: Path, reason: str) -> None:
        self.remark(f"Ignored: {path}. {reason}")

    @contextmanager
    def bar(self, label: str, n_bytes: int, *, stays: bool) -> Iterator[Callable[[int], None]]:
        columns = (
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            DownloadColumn(),
            TimeRemainingColumn(),
        )
        is_hidden = not (stays or self._err.is_terminal)
        with Progress(*columns, console=self._err, transient=not stays, disable=is_hidden) as bars:
            bar = bars.add_task(label, total=n_bytes)
            yield lambda done: bars.update(bar, completed=done)

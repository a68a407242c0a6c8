"""The time that some work takes, less that of the imports that it makes on the way."""

import builtins
import importlib
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any
from unittest.mock import patch


@dataclass
class Stopwatch:
    seconds: float = 0
    cpu_seconds: float = 0
    _importing: bool = False

    @contextmanager
    def running(self) -> Iterator[None]:
        """Eegret and MNE import late. A warm-up would hide that, but would fill caches too."""
        with (
            patch("builtins.__import__", self._left_out(builtins.__import__)),
            patch("importlib.import_module", self._left_out(importlib.import_module)),
            self._counted(1),
        ):
            yield

    @contextmanager
    def _counted(self, sign: int) -> Iterator[None]:
        wall, cpu = time.perf_counter(), time.process_time()
        try:
            yield
        finally:
            self.seconds += sign * (time.perf_counter() - wall)
            self.cpu_seconds += sign * (time.process_time() - cpu)

    def _left_out(self, load: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any, **keywords: Any) -> Any:
            if self._importing:
                return load(*arguments, **keywords)
            self._importing = True
            try:
                with self._counted(-1):
                    return load(*arguments, **keywords)
            finally:
                self._importing = False

        return timed

"""Ending with the parent. It holds this process's stdin, which closes however the parent ends."""

import os
import sys
from collections.abc import Callable
from threading import Thread


def when_parent_ends(action: Callable[[], object]) -> None:
    def watch() -> None:
        # Reading through `sys.stdin` would hold a lock that the interpreter needs to exit.
        while os.read(sys.stdin.fileno(), 1024):
            pass
        action()

    Thread(target=watch, daemon=True).start()

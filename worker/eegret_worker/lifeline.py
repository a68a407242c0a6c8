"""Ending with the parent. It holds this process's stdin, which closes however the parent ends."""

import os
import sys
from collections.abc import Callable
from threading import Thread


def read_message() -> bytes:
    """What the parent writes next, or nothing once it has ended. A short write arrives whole."""
    # Reading through `sys.stdin` would hold a lock that the interpreter needs to exit.
    return os.read(sys.stdin.fileno(), 1024)


def when_parent_ends(action: Callable[[], object]) -> None:
    def watch() -> None:
        while read_message():
            pass
        action()

    Thread(target=watch, daemon=True).start()

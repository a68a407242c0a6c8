"""Ending with the parent. It holds this process's stdin, which closes however the parent ends."""

import os
import sys
from collections.abc import Callable
from queue import SimpleQueue
from threading import Thread


def when_parent_ends(action: Callable[[], object]) -> SimpleQueue[bytes]:
    """Returns the queue of what the parent writes until then. A short write arrives whole."""
    messages: SimpleQueue[bytes] = SimpleQueue()

    def watch() -> None:
        # Reading through `sys.stdin` would hold a lock that the interpreter needs to exit.
        while message := os.read(sys.stdin.fileno(), 1024):
            messages.put(message)
        action()

    Thread(target=watch, daemon=True).start()
    return messages

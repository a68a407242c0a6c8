"""Rewrites tests/compatibility/interfaces.txt, so that what has been added is promised too.

Run it from the repository, with the project's Python, as `python -m scripts.keep_interfaces`.
"""

from tests.compatibility.interfaces import SNAPSHOT, as_text, breaks, from_text, interfaces

if __name__ == "__main__":
    current = interfaces()
    if SNAPSHOT.exists():
        for broken in breaks(from_text(SNAPSHOT.read_text(encoding="utf-8")), current):
            print(f"This breaks a promise: {broken}.")
    SNAPSHOT.write_text(as_text(current), encoding="utf-8")

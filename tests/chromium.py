"""The machine's own Chromium, for the tests, the benchmarks and the manual's screenshot."""

import shutil

MISSING = "Chromium is not on the PATH."
OPTIONS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium(*, allow_shell: bool = False) -> str | None:
    """The shell is the same engine without a window's controls, which cost a second a page."""
    shell = ["chromium-headless-shell"] if allow_shell else []
    return next(filter(None, map(shutil.which, [*shell, "chromium", "chromium-browser"])), None)

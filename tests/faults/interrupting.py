"""Catching work half done, so that a fault is sure to strike in the middle of it."""

import os
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from threading import Event

import httpx
import psutil

from tests.backend import steps
from tests.processes import wait_for

_STEP_S = 0.03


@contextmanager
def job_midway(witness, start):
    """Call `start`, and hold its job's process still once that has reported some progress.

    Yield the path that `start` returns, and the process.
    """
    setup, earlier = witness.setup, set(witness.setup.jobs())
    path = start()
    [job] = wait_for(lambda: set(setup.jobs()) - earlier, "the job's process")

    def is_midway():
        job.resume()
        time.sleep(_STEP_S)
        job.suspend()
        return setup.is_unlocked() and witness.get(path)["stage"] not in (None, "Starting")

    try:
        wait_for(is_midway, "the job's first step")
        yield path, job
    finally:
        with suppress(psutil.NoSuchProcess):
            job.resume()


@contextmanager
def upload_midway(witness):
    """Yield an upload with one request acknowledged, and a second one's bytes partly on disk."""
    upload, go_on = witness.begin_upload(), Event()
    cut = 2 * len(upload.content) // 3
    file = witness.setup.store.sources / upload.batch / upload.name

    def body():
        yield upload.content[upload.offset : cut]
        go_on.wait()
        yield upload.content[cut:]

    with ThreadPoolExecutor(1) as pool:
        request = pool.submit(steps.patch, witness.api, upload.url, upload.offset, body())
        try:
            wait_for(lambda: file.stat().st_size == cut, "the second part")
            yield upload
        finally:
            go_on.set()
    with suppress(httpx.TransportError):
        assert request.result().status_code != 500


@contextmanager
def overriding(witness, run):
    """Send one override after another, from before the block until after it."""
    enough = Event()

    def work():
        while not enough.wait(0.01):
            witness.override(run)
        witness.override(run)

    witness.override(run)
    with ThreadPoolExecutor(1) as pool:
        worked = pool.submit(work)
        try:
            yield
        finally:
            enough.set()
    worked.result()


@contextmanager
def small_disk(folder):
    """Mount a file system in memory, if this user may. Yield whether it was."""
    command = ["mount", "-t", "tmpfs", "-o", "size=200m", "tmpfs", folder]
    is_mounted = subprocess.run(command, capture_output=True).returncode == 0
    try:
        yield is_mounted
    finally:
        if is_mounted:
            subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(folder, *, but_bytes=0):
    """Take the free space of a `small_disk` during the block."""
    assert folder.is_mount(), "Only a small disk may be filled."
    ballast = folder / "ballast"
    with ballast.open("wb", buffering=0) as file:
        with suppress(OSError):
            while True:
                file.write(bytes(2**20))
        os.truncate(ballast, file.tell() - but_bytes)
    try:
        yield
    finally:
        ballast.unlink()

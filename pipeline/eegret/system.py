"""Every call that only some operating systems have, each with a fallback for the others."""

import errno
import math
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

IS_WINDOWS = sys.platform == "win32"
# Windows cannot fork, and macOS's own libraries do not survive it.
CAN_FORK = sys.platform == "linux"

NO_ROOM = (errno.ENOSPC, errno.EDQUOT)

ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
"""An environment for numeric libraries. `threadpool_limits` reaches only those already loaded."""

OWN_GROUP: dict[str, Any]
"""Arguments of `Popen` for a process that Ctrl+C in the terminal does not reach."""
if sys.platform == "win32":
    OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    OWN_GROUP = {"start_new_session": True}

_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def usable_cores() -> int:
    """The cores that this process may use. A scheduler or a container may grant only a few."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # There is no such file, or its quota is "max".
        quota, period = map(int, _QUOTA.read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


def sync_folder(folder: Path) -> None:
    """Make the names in a folder survive a power cut. Windows has no such call."""
    if not IS_WINDOWS:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def reserve(file: IO[bytes], n_bytes: int) -> None:
    """Claim the disk space of a file that will be mapped, where the system can.

    A full disk then raises `OSError` here, and does not kill the process at a later write.
    """
    if n_bytes and (allocate := getattr(os, "posix_fallocate", None)):
        try:
            allocate(file.fileno(), 0, n_bytes)
        except OSError as error:
            if error.errno in NO_ROOM:  # Any other says that the file system cannot do it.
                raise


def fork_and_wait() -> int | None:
    """None in the new process. In this one, its exit status when it has ended. Needs `CAN_FORK`."""
    if sys.platform == "win32":
        raise NotImplementedError
    pid = os.fork()
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]) if pid else None


def kill_group(process: subprocess.Popen[bytes]) -> None:
    """Kill a process that was started with `OWN_GROUP`, and whatever it has forked."""
    if sys.platform != "win32" and CAN_FORK:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()

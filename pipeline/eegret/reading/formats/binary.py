"""Files of plain samples."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from eegret.arrays import FloatArray
from eegret.errors import ReadError
from eegret.reading.opened import unreadable


def multiplexed(
    path: Path, dtype: str, n_channels: int, sfreq: float, *, offset: int = 0
) -> Callable[[int, int], FloatArray]:
    """A reader for a file that has every channel's first sample, then every channel's second."""
    path, frame = path.absolute(), n_channels * np.dtype(dtype).itemsize

    def samples(start: int, stop: int) -> FloatArray:
        try:
            values = np.fromfile(
                path, dtype, (stop - start) * n_channels, "", offset + start * frame
            )
            with np.errstate(invalid="ignore"):
                return values.reshape(stop - start, n_channels).T.astype(np.float64, order="C")
        except (OSError, ValueError) as error:
            raise unreadable(start / sfreq) from error

    return samples


def refuse_text(path: Path, offset: int = 0) -> None:
    """Any bytes pass for samples, so a web page in their place would be cleaned like a signal."""
    size, probe = path.stat().st_size - offset, b""
    with path.open("rb") as file:
        for place in (0, size // 2, size - 4096):
            file.seek(offset + max(place, 0))
            probe += file.read(4096)
    text = probe.decode(errors="replace")
    n_binary = len(re.findall(r"[\0-\x08\x0e-\x1f\x7f\ufffd]", text))
    if (
        size >= 16
        and n_binary <= len(text) / 200
        and len(set(probe)) > 4
        and re.search(r"[\s,;/]", text)
    ):
        raise ReadError(
            f"{path.name} holds text where its samples should be. Copy or export it again."
        )

"""False alarms and hits of the dashboard's flags, on made-up figures: `python -m benchmarks.flags`.

Each study has all nine indicators, drawn independently, which is the worst case for false alarms.
Recordings scatter with an SD of one margin, and sites with an SD of a fifth. One recording in ten
is poor, by a further 3 margins on average. Of 64 electrodes, 4 are bad in 15% of the recordings and
the others in 3%, and one recording in twenty loses a quarter of its cap.
"""

from collections.abc import Callable
from functools import partial
from typing import Annotated

import numpy as np
import typer

from eegret.monitoring.cohorts import Cohort
from eegret.monitoring.digests import Electrode
from eegret.monitoring.flags import Flag, find_flags
from eegret.monitoring.indicators import INDICATORS

SIZES = ((2, 3), (3, 3), (3, 5), (3, 10), (3, 30), (10, 10), (30, 3), (30, 30), (3, 3000))
_CAP = [Electrode(f"E{number}", 0, 0) for number in range(64)]
_CHANCE_OF_BAD = np.where(np.arange(len(_CAP)) < 4, 0.15, 0.03)


def made_up(
    rng: np.random.Generator,
    n_sites: int,
    each: int,
    *,
    margins: float = 0,
    broken: float = 0,
    latest: int = 0,
) -> Cohort:
    """The first site's `latest` recordings, by default all, have this much more line noise.

    Their last electrode is bad with the chance `broken`.
    """
    site = np.tile(np.arange(n_sites), each)
    hit = np.flatnonzero(site == 0)[-(latest or each) :]
    numbers = np.zeros(len(site), [(name, float) for name in INDICATORS])
    for name, indicator in INDICATORS.items():
        scatter = rng.normal(0, 1, len(site)) + rng.normal(0, 0.2, n_sites)[site]
        scatter += (rng.random(len(site)) < 0.1) * rng.exponential(3, len(site))
        scatter[hit] += margins * (name == "line_noise")
        shown = [indicator.from_badness(one) for one in scatter * indicator.badness_margin]
        numbers[name] = np.array(shown) / indicator.shown(1.0)
    is_poor = rng.random((len(site), 1)) < 0.05
    bad = rng.random((len(site), len(_CAP))) < np.where(is_poor, 0.25, _CHANCE_OF_BAD)
    bad[hit, -1] |= rng.random(len(hit)) < broken
    bits = [row.tobytes() for row in np.packbits(bad, axis=1)]
    caps = {(one, "cap"): _CAP for one in range(n_sites)}
    return Cohort(n_sites, site, numbers, ["cap"] * len(site), bits, caps)


def main(studies: Annotated[int, typer.Option(min=1)] = 200) -> None:
    """Print the share of studies with a false flag, and with the flag for a planted fault."""
    rng = np.random.default_rng(0)

    def rate(
        is_it: Callable[[Flag], bool],
        size: tuple[int, int],
        margins: float = 0,
        broken: float = 0,
        latest: int = 0,
    ) -> str:
        if latest > size[1]:
            return "–"
        make = partial(made_up, rng, *size, margins=margins, broken=broken, latest=latest)
        found = (find_flags(make()) for _ in range(studies))
        return f"{np.mean([any(map(is_it, flags)) for flags in found]):.0%}"

    def is_mains(flag: Flag) -> bool:
        return (flag.site, flag.indicator) == (0, "line_noise")

    def is_electrode(flag: Flag) -> bool:
        return flag.site == 0 and _CAP[-1].name in flag.message

    print(
        "| Sites × recordings | Any false flag | 3 margins, from the start | 6, from the start "
        "| 3, in the last 5 | 6, in the last 5 | An electrode, in the last 5 |"
    )
    print("|---" * 7 + "|")
    for size in SIZES:
        cells = [
            " × ".join(f"{count:,}" for count in size),
            rate(lambda _: True, size),
            rate(is_mains, size, margins=3),
            rate(is_mains, size, margins=6),
            rate(is_mains, size, margins=3, latest=5),
            rate(is_mains, size, margins=6, latest=5),
            rate(is_electrode, size, broken=1, latest=5),
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    typer.run(main)

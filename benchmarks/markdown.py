"""Cells and tables."""

import math
from collections.abc import Iterable, Sequence

from eegret.simulation import Share


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def number(value: float, decimals: int = 1) -> str:
    return "–" if math.isnan(value) else f"{value:,.{decimals}f}"


def percent(value: float) -> str:
    return "–" if math.isnan(value) else f"{100 * value:.1f}%"


def counted(share: Share) -> str:
    return f"{percent(share.value)} ({share.count}/{share.total})" if share.total else "–"

"""The quality figures of many recordings, each cleaned in two ways."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from eegret.measures.results import Measures, QualityFigure
from eegret.values import Value

Pairs = dict[str, tuple[float, float]]
"""A figure's value in A and in B, by recording."""

# Equal results can differ this much by rounding, since the base is float32.
_SAME = 1e-6


class PairedFigure(Value):
    """One figure after cleaning, over the recordings that have it in both runs."""

    name: str
    label: str
    unit: str
    meaning: str
    n_pairs: int
    median_a: float
    median_b: float
    n_higher_in_a: int
    n_higher_in_b: int


def pair_figures(
    recordings: Mapping[str, tuple[Measures, Measures]],
) -> list[tuple[PairedFigure, Pairs]]:
    figures: dict[str, QualityFigure] = {}
    pairs: dict[str, Pairs] = defaultdict(dict)
    for recording, (a, b) in recordings.items():
        in_b = {figure.name: figure.after for figure in b.figures}
        for figure in a.figures:
            if figure.after is not None and (other := in_b.get(figure.name)) is not None:
                figures.setdefault(figure.name, figure)
                pairs[figure.name][recording] = (figure.after, other)
    return [(_summary(figure, pairs[name]), pairs[name]) for name, figure in figures.items()]


def _summary(figure: QualityFigure, pairs: Pairs) -> PairedFigure:
    a, b = np.transpose(list(pairs.values()))
    differs = ~np.isclose(a, b, rtol=_SAME, atol=0)
    return PairedFigure(
        **figure.model_dump(include={"name", "label", "unit", "meaning"}),
        n_pairs=len(pairs),
        median_a=np.median(a),
        median_b=np.median(b),
        n_higher_in_a=int(np.sum(differs & (a > b))),
        n_higher_in_b=int(np.sum(differs & (b > a))),
    )

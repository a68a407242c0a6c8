"""The best value of a sweep, and all that should make one wary of it."""

from collections.abc import Callable, Iterator, Sequence

from eegret.tuning.knobs import Knob
from eegret.tuning.results import Point
from eegret.wording import counted

POOR = 0.5
"""A distance at which a detector misses half of what was planted, or rejects half of the rest."""
_SAME = 1e-9
_SLIGHT = 0.01
_MANY = 0.10
_FEW = 10


def best_point(points: Sequence[Point], current: float | None) -> Point:
    """Of values that tie, the recipe's own, since nothing speaks for a change. Or else the middle
    one, which is furthest from both kinds of mistake."""
    tied = _tied(points)
    return next((point for point in tied if point.value == current), tied[(len(tied) - 1) // 2])


def remarks_on(
    points: Sequence[Point], knob: Knob, n_artefacts: int, allows: Callable[[float], bool]
) -> Iterator[str]:
    best, tied = best_point(points, knob.current), _tied(points)
    scored = [point for point in points if not point.error]
    if best.distance >= POOR:
        yield (
            f"The nearest, {best.value:g}, finds {best.all_found.value:.0%} of what was planted "
            f"with {best.all_false_alarms.value:.0%} false alarms. Try other values, another "
            "parameter or detector, or plant the kinds of artefact that this one is meant for."
        )
    if n_artefacts < _FEW:
        yield (
            f"The curve rests on only {counted(n_artefacts, 'planted item')}. "
            "More plantings would make it surer."
        )
    if len(tied) == len(scored) > 1:
        yield "All values do equally well: this parameter made no difference here."
        return
    if len(tied) > 1 and best.distance < POOR:
        taken = "recipe's own" if best.value == knob.current else "middle one"
        yield (
            f"{len(tied)} values from {tied[0].value:g} to {tied[-1].value:g} do equally well, "
            f"so the {taken} is taken."
        )
    for edge, side, sign in ((points[0], "lower", -1), (points[-1], "higher", 1)):
        beyond = edge.value + sign * (1 if knob.is_integer else 1e-6)
        if edge is best and len(tied) == 1:
            yield (
                f"{best.value:g} is at the edge of the values tried. Try {side} ones too."
                if allows(beyond)
                else f"{best.value:g} is at the limit of what this parameter allows."
            )
    if best.distance < POOR:
        yield from _doubts(best, scored, knob)


def _doubts(best: Point, scored: Sequence[Point], knob: Knob) -> Iterator[str]:
    current = next((point for point in scored if point.value == knob.current), None)
    if current and current is not best:
        pairs = zip(best.distances, current.distances, strict=True)
        wins, count = sum(new < old for new, old in pairs), len(best.found)
        if current.distance - best.distance < _SLIGHT:
            yield "The recipe's own value does almost as well, so there is little to gain."
        elif wins <= count / 2 or count == 1:
            yield (
                f"It beats the recipe's own value in only {wins} of {count} plantings, so this "
                "may be chance. Use more plantings before you change the recipe."
            )
    if best.all_false_alarms.value > _MANY:
        yield (
            f"{best.value:g} also rejects {best.all_false_alarms.value:.0%} of what is good, "
            "which may be more than you can spare."
        )
        if sparing := [point for point in scored if point.all_false_alarms.value <= _MANY / 2]:
            other = best_point(sparing, knob.current)
            yield (
                f"The best value with at most {_MANY / 2:.0%} false alarms is {other.value:g}, "
                f"which finds {other.all_found.value:.0%} of what was planted."
            )
    elif best.own.value > _MANY:
        yield (
            f"With {best.value:g} the step rejects {best.own.value:.0%} of the recording as it "
            "is. Try the recipe, and check that so much is really bad."
        )


def _tied(points: Sequence[Point]) -> list[Point]:
    scored = [point for point in points if not point.error]
    least = min(point.distance for point in scored)
    return [point for point in scored if point.distance <= least + _SAME]

import pytest

from eegret.simulation import Share
from eegret.tuning.choosing import best_point, remarks_on
from eegret.tuning.knobs import find_knob
from eegret.tuning.results import Point
from tests.recipes import recipe_of

KNOB = find_knob(recipe_of("channel_variance"), "channel_variance", None)


def curve(**percents):
    """`at2=(90, 5)` is the value 2, with 90% found and 5% false alarms in each of two plantings."""
    return [
        Point(
            value=int(name[2:]),
            found=(Share(count=found, total=100),) * 2,
            false_alarms=(Share(count=alarms, total=100),) * 2,
        )
        for name, (found, alarms) in percents.items()
    ]


def said(points, n_artefacts=200):
    return " ".join(remarks_on(points, KNOB, n_artefacts, lambda value: value >= 1))


def test_the_best_value_is_nearest_to_a_perfect_detector():
    points = curve(at2=(100, 9), at4=(94, 4), at5=(91, 0), at3=(80, 0))
    assert points[1].distance == pytest.approx((0.06**2 + 0.04**2) ** 0.5)
    assert best_point(points, 3).value == 4
    assert said(points) == ""


def test_a_tie_goes_to_the_recipes_own_value_or_else_to_the_middle():
    points = curve(at3=(99, 0), at4=(99, 0), at5=(99, 0), at6=(50, 0))
    assert [best_point(points, current).value for current in (3, 6)] == [3, 4]


@pytest.mark.parametrize(
    ("percents", "remark"),
    [
        ({"at3": (80, 0), "at4": (90, 0)}, "edge of the values tried. Try higher"),
        ({"at1": (90, 0), "at3": (80, 0)}, "limit of what this parameter allows"),
        ({"at2": (40, 5), "at3": (20, 0)}, "The nearest, 2, finds 40%"),
        ({"at3": (80, 5), "at4": (80, 4), "at5": (9, 0)}, "little to gain"),
        ({"at2": (90, 0), "at3": (90, 0)}, "made no difference"),
        ({"at2": (100, 20), "at3": (70, 1)}, "at most 5% false alarms is 3, which finds 70%"),
    ],
)
def test_a_doubtful_choice_is_remarked_on(percents, remark):
    assert remark in said(curve(**percents))


def test_a_win_that_rests_on_one_planting_is_called_chance():
    lucky, current = curve(at2=(100, 0), at3=(100, 0))
    current = current.model_copy(update={"found": (current.found[0], Share(count=5, total=100))})
    assert "only 1 of 2 plantings" in said([lucky, current])
    assert "only 4 planted items" in said([lucky, current], n_artefacts=4)

import pytest

from eegret.errors import RecipeError, TuningError
from eegret.recipes import builtin_recipes, complete, load_recipe, parse_recipe
from eegret.tuning.knobs import cut_after, find_knob, knobs, tuned_toml, values_for, with_value
from tests.recipes import recipe_of


@pytest.mark.parametrize("name", builtin_recipes())
def test_every_number_of_a_builtin_detector_can_be_swept_and_saved(name):
    recipe = load_recipe(name)
    for knob in knobs(recipe):
        assert knob.current in knob.grid
        other = next(value for value in knob.grid if value != knob.current)
        short = complete(cut_after(recipe, knob))
        assert [step.step for step in short.steps[: knob.number]] == [
            step.step for step in recipe.steps[: knob.number]
        ]
        saved = parse_recipe(tuned_toml(recipe, knob, other, extends=name), "tuned")
        assert saved.steps == with_value(recipe, knob, other).steps != recipe.steps


def test_a_sweep_stops_after_its_step():
    faster = load_recipe("faster")
    assert cut_after(faster, find_knob(faster, "faster_epochs", None)).steps[-1].step == (
        "faster_epochs"
    )
    steps = cut_after(faster, find_knob(faster, "faster_components", None)).steps
    assert [step.step for step in steps[-2:]] == ["faster_components", "remove_components"]


def test_a_grid_stays_within_the_bounds():
    grid = find_knob(recipe_of("outlying_channels"), "outlying_channels", "z_limit").grid
    assert (grid[0], grid[-1]) == (2, 11)
    shares = find_knob(load_recipe("epos"), "iclabel", "probability_limit").grid
    assert 0 < shares[0] < 0.2 < 0.98 < shares[-1] < 1


def test_one_end_of_a_pair_is_swept_alone():
    recipe = recipe_of("epoch_spectrum")
    knob = find_knob(recipe, "epoch_spectrum", "fast_limits_db.high")
    assert with_value(recipe, knob, 31).steps[0].parameters["fast_limits_db"] == [-100, 31]


@pytest.mark.parametrize(
    ("recipe", "step", "parameter", "message"),
    [
        ("faster", "faster_chanels", None, "Did you mean faster_channels"),
        ("faster", "faster_channels", "zlimit", "Did you mean z_limit"),
        ("ctap", "detect_blinks", "min_separation_sd", "no step detect_blinks that rejects"),
        ("app", "outlying_channels", None, "Name one parameter"),
        ("scads", "scads_cells", "limit", r"its steps \d+ and \d+"),
    ],
)
def test_a_wrong_name_gets_a_remedy(recipe, step, parameter, message):
    with pytest.raises(TuningError, match=message):
        find_knob(load_recipe(recipe), step, parameter)


def test_given_values_are_checked_and_joined_by_the_recipes_own():
    faster = load_recipe("faster")
    knob = find_knob(faster, "faster_channels", "z_limit")
    assert values_for(faster, knob, [4, 2, 4]) == [2, 3, 4]
    with pytest.raises(RecipeError, match="z_limit"):
        values_for(faster, knob, [0.5])
    with pytest.raises(TuningError, match="2 to 50 values"):
        values_for(faster, knob, [3])

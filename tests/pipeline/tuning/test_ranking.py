import pytest

from eegret.errors import TuningError
from eegret.tuning import Ranking, rank
from eegret.tuning.reports import page_of
from tests.recipes import HIGHPASS, recipe_of

CHANNELS = "channel_variance\nlimit_mads = 6", "interpolate_channels"
RECIPES = {
    "idle": [HIGHPASS],
    "careful": [HIGHPASS, *CHANNELS, "epoch_amplitude\nlimit_uv = 400"],
    "blunt": ["fir_filter\nhighpass_hz = 1\nlowpass_hz = 2\nlowpass_transition_hz = 1"],
    "wasteful": [HIGHPASS, *CHANNELS, "faster_epochs\nz_limit = 1"],
    "<b>broken": [HIGHPASS, "epoch_amplitude\nlimit_uv = 1"],
}


@pytest.fixture(scope="module")
def ranking(troubled):
    recipes = [recipe_of(*steps, head=f'name = "{name}"') for name, steps in RECIPES.items()]
    return rank(troubled, recipes, plantings=2, seed=2)


@pytest.fixture(scope="module")
def table(ranking):
    return ranking.table.set_index("recipe")


def test_removing_the_planted_artefacts_lowers_the_loss(table):
    assert table.artefact_left["careful"] < table.artefact_left["idle"]
    assert table["rank"]["careful"] < table["rank"]["idle"]
    assert table.bad_channels_found["careful"] > table.bad_channels_found["idle"] == 0


def test_removing_the_recordings_own_artefacts_costs_nothing(table):
    assert table.signal_changed["careful"] < 0.01
    assert table.good_channels_kept["careful"] == 1
    assert table.good_epochs_lost["careful"] == 0


def test_removing_the_signal_or_good_epochs_costs(table):
    assert table.signal_changed["blunt"] == pytest.approx(1, abs=0.02)
    assert table.good_epochs_lost["wasteful"] > 0


def test_a_recipe_that_fails_is_last_with_its_error(ranking):
    last = ranking.standings[-1]
    assert last.recipe == "<b>broken"
    assert "in the step epoch_amplitude" in last.error
    assert "<b>broken" not in page_of(ranking, "title")
    assert Ranking.model_validate_json(ranking.model_dump_json()) == ranking


def test_two_recipes_cannot_share_a_name(quiet):
    with pytest.raises(TuningError, match="Two of the recipes are named faster"):
        rank(quiet, ["faster", "FASTER"])

import pytest

from eegret.errors import RecipeError
from eegret.recipes import builtin_files, load_recipe, parse_recipe
from tests.recipes import steps_toml as steps


def test_a_recipe_records_every_default():
    (settings,) = parse_recipe(steps("biweight_reference"), "mine").steps
    assert settings.parameters == {"censor": 7.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (steps("ntoch"), "Step 1: there is no step named ntoch. Did you mean notch"),
        (steps("notch") + "\nwidht_hz = 1", r"Step 1 \(notch\).*Did you mean width_hz"),
        (steps("notch") + "\nwidth_hz = -1", "width_hz: Input should be greater.*not -1"),
        (steps("notch") + "\nwidth_hz = low", "not valid TOML.*line 5.*needs quotes"),
        (steps("interpolate_channels", "cleanline"), r"Step 2 \(cleanline\) depends on the data"),
        (steps("eye_components", "remove_components"), "needs components"),
        (steps("sobi", "eye_components"), "Put remove_components after it"),
        (steps("outlying_cells"), "Put interpolate_cells after it"),
        ("[epochs]\ntmin = 0\n" + steps("notch"), "Did you mean epochs.tmin_s"),
        ("[[steps]]\norder = 3", "Step 1 has no name"),
        ('title = "Empty"', "no steps"),
    ],
)
def test_a_bad_recipe_is_refused_with_the_place_and_a_remedy(text, message):
    with pytest.raises(RecipeError, match=message):
        parse_recipe(text, "mine")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_recipe_saved_on_windows_is_the_same_recipe(tmp_path, encoding):
    text = "# Limits in µV\n" + builtin_files()["app"].read_text()
    (tmp_path / "app.toml").write_text(text, encoding=encoding, newline="\r\n")
    assert load_recipe(tmp_path / "app.toml") == load_recipe("APP")


def test_a_recipe_as_people_type_it_is_the_same_recipe():
    clean = "[epochs]\nbaseline_s = [-0.1, 0]\n" + steps("notch") + "\nwidth_hz = 1.5"
    typed = (
        "Our recipe (2nd try)\n\n[Epochs]\nBaseline_s = [-0,1; 0]\n\n[[Steps]]\n"
        "Step = “Notch”\nEnabled = TRUE\nWidth_Hz = 1,5  # as in the pilot\n"
    )
    assert parse_recipe(typed, "mine") == parse_recipe(clean, "mine")


def test_an_unknown_recipe_lists_the_known_ones():
    with pytest.raises(RecipeError, match="one of: app"):
        load_recipe("nope")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((None, -0.2, 0.8), "Name the events too"),
        ((["a"], 0.5, 0.1), "start before its end"),
        ((["a"], -200, 800), "Times are in seconds"),
    ],
)
def test_a_wrong_epoch_window_is_refused(arguments, message):
    with pytest.raises(RecipeError, match=message):
        load_recipe("app").with_epochs(*arguments)

import pytest

from eegret.errors import RecipeError
from eegret.recipes import builtin_files, load_recipe, parse_recipe


def steps(*names):
    return "\n".join(f'[[steps]]\nstep = "{name}"' for name in names)


def test_a_recipe_records_every_default():
    (settings,) = parse_recipe(steps("highpass"), "mine").steps
    assert settings.parameters == {"cutoff_hz": 1.0, "order": 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (steps("hihgpass"), "Step 1: there is no step named hihgpass. Did you mean highpass"),
        (steps("highpass") + "\ncutof_hz = 1", r"Step 1 \(highpass\).*Did you mean cutoff_hz"),
        (steps("highpass") + "\ncutoff_hz = -1", "cutoff_hz: Input should be greater.*not -1"),
        (steps("highpass") + "\ncutoff_hz = low", "not valid TOML.*line 3.*needs quotes"),
        (steps("interpolate_channels", "cleanline"), r"Step 2 \(cleanline\) depends on the data"),
        (steps("eye_components", "remove_components"), "needs components"),
        (steps("sobi", "eye_components"), "Put remove_components after it"),
        (steps("outlying_cells"), "Put interpolate_cells after it"),
        ("[epochs]\ntmin = 0\n" + steps("highpass"), "Did you mean epochs.tmin_s"),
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
    clean = "[epochs]\nbaseline_s = [-0.1, 0]\n" + steps("highpass") + "\ncutoff_hz = 0.5"
    typed = (
        "Our recipe (2nd try)\n\n[Epochs]\nBaseline_s = [-0,1; 0]\n\n[[Steps]]\n"
        "Step = “Highpass”\nEnabled = TRUE\nCutoff_Hz = 0,5  # as in the pilot\n"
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

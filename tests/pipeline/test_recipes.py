import pytest

from eegret.errors import RecipeError
from eegret.recipes import builtin_files, load_recipe, parse_recipe, recipe_toml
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
    with pytest.raises(RecipeError, match="one of: auto, app"):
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


PARENT = "[peeks]\ncount = 5\nlength_s = 4\n" + steps(
    'notch\nstage = "filter"\nwidth_hz = 3',
    "average_reference",
    'outlying_channels\nstage = "channels"',
    "interpolate_channels",
    'average_reference\nstage = "last"',
)


def child(text):
    parents = {"lab": parse_recipe(PARENT, "lab")}
    return parse_recipe(f'extends = "lab"\n{text}', "child", parents.get)


def outline(recipe):
    return [f"{step.stage}/{step.step}" for step in recipe.steps if step.enabled]


def test_a_child_changes_only_what_it_names():
    recipe = child(
        '[peeks]\ncount = 1\n[[changes]]\nstep = "notch"\ntransition_hz = 2\n'
        '[[changes]]\nstep = "average_reference"\nstage = "last"\nenabled = false'
    )
    assert (recipe.extends, recipe.peeks.count, recipe.peeks.length_s) == ("lab", 1, 4)
    assert {"width_hz": 3, "transition_hz": 2}.items() <= recipe.steps[0].parameters.items()
    assert outline(recipe) == outline(child(""))[:-1]


def test_added_steps_go_where_they_are_told_and_join_that_stage():
    added = steps(
        'flat_channels\nbefore = "notch"',
        "cleanline",
        'outlying_epochs\nbefore = "last/average_reference"',
        'stop_rule\nafter = "outlying_channels"',
    )
    assert outline(child(added)) == [
        "filter/flat_channels",
        "filter/cleanline",
        "filter/notch",
        "filter/average_reference",
        "channels/outlying_channels",
        "channels/stop_rule",
        "channels/interpolate_channels",
        "last/outlying_epochs",
        "last/average_reference",
    ]


def test_a_stage_is_found_however_its_accents_are_stored():
    recipe = parse_recipe(steps('notch\nstage = "Pre\u0301 filtre"'), "mine")
    assert recipe.stage_number("pré  filtre") == 0


def test_a_branch_keeps_its_parents_first_stages():
    branch = child('keep_until = "Filter"\n' + steps('outlying_epochs\nstage = "mine"'))
    assert outline(branch) == ["filter/notch", "filter/average_reference", "mine/outlying_epochs"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[changes]]\nstep = "ntoch"', "Change 1: .* Did you mean notch"),
        ('[[changes]]\nstep = "notch"\nwidht_hz = 1', r"\(notch\).*Did you mean width_hz"),
        ('[[changes]]\nstep = "average_reference"', "stages filter and last. Say which"),
        ('[[changes]]\nstep = "notch"\nstage = "last"', "notch is not in the stage last"),
        ('[changes]\nstep = "notch"', "double brackets"),
        ('keep_until = "chanels"', "Did you mean channels"),
        ("[peeks]\ncuont = 1", "Did you mean peeks.count"),
        ('[peeks]\nkeep_until = "filter"', "keep_until must come before"),
        (steps('stop_rule\nbefore = "notch"\nafter = "notch"'), "both before and after"),
        (steps('stop_rule\nstage = "filter"'), "The stage filter comes twice"),
        (steps('stop_rule\nstage = "../up"'), "up to 40 letters"),
    ],
)
def test_a_wrong_change_to_a_parent_is_refused(text, message):
    with pytest.raises(RecipeError, match=message):
        child(text)


def test_a_file_extends_its_neighbour_but_never_itself(tmp_path):
    (tmp_path / "lab.toml").write_text(PARENT)
    (tmp_path / "a.toml").write_text('extends = "b"')
    (tmp_path / "b.toml").write_text('extends = "lab.toml"')
    assert load_recipe(tmp_path / "a.toml").steps == child("").steps
    (tmp_path / "lab.toml").write_text('extends = "a"')
    with pytest.raises(RecipeError, match=r"a\.toml extends itself"):
        load_recipe(tmp_path / "a.toml")


@pytest.mark.parametrize("name", builtin_files())
def test_a_built_in_recipe_survives_being_written_and_can_be_split_at_every_stage(name):
    recipe = load_recipe(name)
    assert parse_recipe(recipe_toml(recipe), "other") == recipe
    for stage in recipe.stages:
        assert recipe.between(stage, stage).stages == [stage]


def test_a_later_stage_repeats_the_references_and_interpolations_before_it():
    assert outline(child("").between("last")) == [
        "last/average_reference",
        "last/interpolate_channels",
        "last/average_reference",
    ]


def test_a_stage_cannot_start_without_the_components_that_it_judges():
    text = steps("sobi", 'eye_components\nstage = "eyes"', "remove_components")
    with pytest.raises(RecipeError, match=r"cannot run by themselves.*needs components"):
        parse_recipe(text, "mine").between("eyes")


@pytest.mark.parametrize(
    ("order", "message"),
    [
        (["notch", "resample"], r"Step 2 \(resample\).*Move it before notch"),
        (["csd", "outlying_epochs"], "needs volts"),
        (["sobi", "biweight_reference"], "depends on the data"),
        (["interpolate_cells", "notch"], "would smear"),
        (["sobi", "eye_components", "sobi", "remove_components"], "nothing repairs"),
    ],
)
def test_steps_in_an_impossible_order_are_refused(order, message):
    with pytest.raises(RecipeError, match=message):
        parse_recipe(steps(*order), "mine")


def test_a_linear_filter_may_follow_what_it_commutes_with():
    order = ["interpolate_channels", "notch", "interpolate_cells", 'notch\napply_to = "copy"']
    assert len(parse_recipe(steps(*order), "mine").steps) == 4

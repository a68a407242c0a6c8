"""Analyses as people write them, alone and in recipes."""

import subprocess
import sys

import pytest

import eegret
from eegret.analyses.parsing import parse_analyses
from eegret.errors import AnalysisError, RecipeError
from eegret.recipes import parse_recipe, recipe_toml
from eegret.recipes.keys import recipe_key
from eegret.reviewing.fingerprints import fingerprint
from eegret_server.recipes.checking import _check_form
from eegret_server.recipes.schemas import RecipeForm
from tests.pipeline.analyses.studies import P3, noise_raw
from tests.recipes import steps_toml

STEPS = steps_toml("iir_filter\nhighpass_hz = 1")
ANALYSES = """
[[analyses]]
kind = "ERP"
detrend = { response_s = [0, 0.5] }
measures = [{ name = "P3", region = "Pz", window_s = [0.3, 0.5], method = "Peak" }]
include = { verdicts = "good", by_hand = [{ participant = 7, reason = "Asleep." }] }

[[analyses]]
kind = "time-frequency"

[[analyses]]
kind = "rest"
"""


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"kind": "epr"}, "Choose from erp|Did you mean erp"),
        ({"name": "P3"}, "has no kind"),
        ({"kind": "erp", "measures": [P3 | {"window_s": [300, 500]}]}, "1.window_s: .* in seconds"),
        ({"kind": "erp", "measures": [P3 | {"widht_s": 1}]}, "Did you mean width_s"),
        ({"kind": "erp", "measures": [P3, P3]}, "P3 at Pz comes twice"),
        ({"kind": "erp", "measures": P3}, "double"),
        ({"kind": "erp", "tmin_s": 1, "tmax_s": 0}, "before its end"),
        ({"kind": "rest", "include": {"by_hand": [{"recording": "A"}]}}, "Give a reason"),
        ({"kind": "rest", "include": {"min_trials": 3}}, "no setting include.min_trials"),
        ({"kind": "time_frequency", "measures": [P3 | {"region": "gfp"}]}, "not in the GFP"),
    ],
)
def test_a_wrong_definition_is_told_in_plain_words(table, words):
    with pytest.raises(AnalysisError, match=f"^Analysis 1.*({words})"):
        parse_analyses([table])


def test_definitions_need_no_mne():
    code = "import sys, eegret.analyses.parsing; sys.exit('mne' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_analyses_survive_toml_and_the_editors_form():
    recipe = parse_recipe(STEPS + ANALYSES, "mine")
    assert [one.kind for one in recipe.analyses] == ["erp", "time_frequency", "rest"]
    assert parse_recipe(recipe_toml(recipe), "mine") == recipe
    form = RecipeForm(**recipe.model_dump(mode="json", include=set(RecipeForm.model_fields)))
    assert parse_recipe(_check_form(form).toml, "mine") == recipe
    with pytest.raises(RecipeError, match="analysis rest comes twice"):
        parse_recipe(STEPS + ANALYSES + '[[analyses]]\nkind = "rest"', "mine")


def test_a_recipe_inherits_replaces_or_drops_its_parents_analyses():
    parent = parse_recipe(STEPS + ANALYSES, "parent")

    def child(text):
        return parse_recipe(f'extends = "parent"\n{text}', "child", lambda _: parent).analyses

    assert child("") == parent.analyses
    assert child("analyses = []") == ()
    *inherited, own = child('[[analyses]]\nkind = "rest"\nsegment_s = 2')
    assert (tuple(inherited), own.segment_s) == (parent.analyses[:2], 2)


def test_other_analyses_are_no_other_cleaning(tmp_path):
    recording, cache = eegret.read(noise_raw(seconds=12)), eegret.Cache(tmp_path)
    recipes = [parse_recipe(STEPS + text, "mine") for text in ("", ANALYSES)]
    without, with_them = (eegret.run(recording, recipe, cache=cache) for recipe in recipes)
    assert all(entry.cached for entry in with_them.log)
    assert fingerprint(eegret.clean(with_them)) == fingerprint(eegret.clean(without))
    assert recipe_key(recipes[1]) == recipe_key(recipes[0])

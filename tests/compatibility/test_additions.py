"""A field that a later version adds, with a default, changes no digest that is stored."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from pydantic import create_model

import eegret
from eegret.recipes import complete, keys, load_recipe
from eegret.recipes.keys import recipe_key
from eegret.recipes.recipe import Recipe
from eegret.reviewing.fingerprints import fingerprint
from eegret.steps.catalogue import catalogue
from eegret_server.recordings import outdating
from eegret_server.recordings.outdating import settings_sha256


def later(model, **changed):
    """The model as a later version might have it."""
    return create_model(model.__name__, __base__=model, added=(int, 7), **changed)


def later_recipe(recipe, **given):
    epochs = later(type(recipe.epochs))
    model = later(Recipe, epochs=(epochs, epochs()))
    return model.model_validate(recipe.model_dump() | given)


@pytest.fixture
def add_parameter(monkeypatch):
    def add(name):
        monkeypatch.setitem(catalogue(), name, later(catalogue()[name]))
        monkeypatch.setattr("eegret.steps.catalogue.package_of", lambda _: None)
        keys._defaults.cache_clear()

    yield add
    keys._defaults.cache_clear()


def test_a_recipe_keeps_its_key(add_parameter):
    recipe = load_recipe("auto")
    key = recipe_key(recipe)
    add_parameter(recipe.steps[0].step)
    grown = complete(recipe)
    assert grown.steps[0].parameters["added"] == 7
    assert {recipe_key(one) for one in (recipe, grown, later_recipe(grown))} == {key}

    first = grown.steps[0].model_copy(update={"parameters": {"added": 8}})
    other = complete(grown.model_copy(update={"steps": (first, *grown.steps[1:])}))
    assert key not in (recipe_key(other), recipe_key(later_recipe(recipe, added=8)))


def test_a_run_keeps_its_fingerprint_and_a_source_its_digest(monkeypatch):
    raw = eegret.simulate(cap=19, seconds=16, sfreq=100, seed=1).raw
    recording = eegret.read(raw)
    run = eegret.run(recording, Recipe(name="own", steps=[{"step": "flat_channels"}]))
    signed, same, other = (
        fingerprint(eegret.clean(replace(run, recipe=recipe)))
        for recipe in (run.recipe, later_recipe(run.recipe), later_recipe(run.recipe, added=8))
    )
    assert signed == same != other

    monkeypatch.setattr("eegret.reading.faults.Timeline", later(type(recording.timeline)))
    again = eegret.read(raw)
    assert (again.timeline.added, again.sha256) == (7, recording.sha256)


def recording(*, profile=None, **settings):
    task = {"part": {"start": 2.0}, "conditions": [{"name": "Rare", "events": ["1"]}]}
    task |= {"events": [], "condition_column": None, "tmin_s": None, "tmax_s": None}
    return SimpleNamespace(
        task=SimpleNamespace(**task | settings),
        site=SimpleNamespace(profile=profile or {}),
        sources=[],
        bad_channels=[],
        has_trial_table=False,
    )


def test_settings_keep_their_digest_when_a_later_version_saves_them_again(monkeypatch):
    digest, task = settings_sha256(recording()), recording().task
    for name in ("Part", "Condition"):
        monkeypatch.setattr(outdating, name, later(getattr(outdating, name)))
    part = outdating.Part(**task.part).model_dump(mode="json")
    conditions = [outdating.Condition(**one).model_dump(mode="json") for one in task.conditions]
    assert settings_sha256(recording(part=part, conditions=conditions)) == digest
    assert settings_sha256(recording(part=part | {"added": 8})) != digest
    assert settings_sha256(recording(tmin_s=0.0)) != digest


def test_the_order_of_a_sites_positions_is_a_setting():
    inputs = [(f"E{number}", (0.01 * number, 0.02, 0.05)) for number in range(32)]
    one, other = (recording(profile={"positions": dict(own)}) for own in (inputs, inputs[::-1]))
    assert settings_sha256(one) != settings_sha256(other)

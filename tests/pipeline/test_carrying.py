from dataclasses import replace

import numpy as np
import pytest

import eegret
from tests.planted import add_noise, make_raw, overrides_of
from tests.recipes import HIGHPASS, recipe_of

ERP = {"events": ["left", "right"], "tmin": -0.2, "tmax": 0.8}


@pytest.fixture(scope="module")
def raw():
    return add_noise(make_raw(seconds=40, events=True), ["T8"], 80)


@pytest.fixture(scope="module")
def auto(raw):
    return eegret.run(eegret.read(raw))


def plain(raw, *steps, head="", epochs=(), **reading):
    recipe = recipe_of(*steps, HIGHPASS, "predict_cells", "interpolate_channels", head=head)
    return eegret.run(eegret.read(raw, **reading), recipe, **dict(epochs))


def carried(old, new, *overrides):
    result = eegret.carry(eegret.clean(old, overrides_of(*overrides)), new)
    return [f"{one.kind} {one.target} {one.verdict}" for one in result.overrides], result


def test_channels_go_by_name_and_the_rest_by_time_at_any_rate_and_part(raw):
    new = plain(raw, "resample\nsfreq_hz = 100", part=eegret.Part(start=4.0))
    overrides = ["channel Cz reject", "epoch 5 reject", "cell 6:Pz reject", "span 20-21 reject"]
    placed, result = carried(plain(raw), new, *overrides, "epoch 1 reject")
    assert placed == [overrides[0], "epoch 3 reject", "cell 4:Pz reject", "span 16.0-17.0 reject"]
    [lost] = result.unmatched
    assert (lost.override.target, lost.reason) == ("1", "That time is not part of the new run.")


def test_with_other_epochs_what_was_rejected_becomes_time(raw):
    longer = plain(raw, head="[epochs]\nlength_s = 3")
    placed, _ = carried(plain(raw), longer, "epoch 5 reject", "cell 7:Pz reject", "epoch 9 keep")
    assert placed == ["span 10.0-12.0 reject", "stretch Pz:14.0-16.0 reject"]


def test_a_trial_stays_itself_when_the_trigger_delay_or_the_events_are_corrected(raw):
    old = plain(raw, epochs=ERP)
    delayed = plain(raw, epochs=ERP, profile=eegret.SiteProfile(trigger_delay_ms=40))
    assert carried(old, delayed, "epoch 5 reject")[0] == ["epoch 5 reject"]
    fewer = plain(raw, epochs=ERP | {"events": ["right"]})
    assert carried(old, fewer, "epoch 5 reject")[0] == ["epoch 2 reject"]


def test_an_override_never_follows_a_name_to_another_electrode(raw):
    swapped = plain(raw, profile=eegret.SiteProfile(channel_names={"C3": "C4", "C4": "C3"}))
    placed, result = carried(plain(raw), swapped, "channel C3 reject", "channel Cz reject")
    assert placed == ["channel Cz reject"]
    assert [one.reason for one in result.unmatched] == ["The electrode that was C3 is now C4."]


def test_what_the_new_recipe_cannot_repair_is_put_to_the_person(raw):
    bare = eegret.run(eegret.read(raw), recipe_of(HIGHPASS, "interpolate_channels"))
    placed, result = carried(plain(raw), bare, "stretch Pz:5-6 reject", "epoch 2 reject")
    assert placed == ["epoch 2 reject"]
    assert "no step that repairs" in result.unmatched[0].reason


def test_a_component_goes_by_what_it_is_and_never_by_its_index(auto):
    fit = auto.decompositions["ica1"]
    order = np.roll(np.arange(fit.maps.shape[1]), 3)
    turned = replace(fit, unmixing=-fit.unmixing[order], mixing=-fit.mixing[:, order])
    new = replace(auto, decompositions={"ica1": turned})
    placed, result = carried(auto, new, "component ica1:0 keep", "component ica1:4 reject")
    assert placed == ["component ica1:3 keep", "component ica1:7 reject"]
    assert result.unmatched == []


def test_only_verdicts_that_changed_and_that_no_person_gave_are_listed(raw, auto):
    assert carried(auto, auto)[1].changed == []
    old, new = plain(raw, bad_channels=["T8"]), plain(raw, bad_channels=["Cz", "Pz"])
    changed = carried(old, new, "channel Pz reject")[1].changed
    channels = {(one.target, one.was) for one in changed if one.kind == "channel"}
    assert channels == {("Cz", "keep"), ("T8", "reject")}


def test_authors_and_notes_stay(raw):
    own = eegret.Override(kind="epoch", target="3", verdict="reject", by="Reviewer", note="Cough.")
    assert eegret.carry(eegret.clean(plain(raw), [own]), plain(raw)).overrides == [own]

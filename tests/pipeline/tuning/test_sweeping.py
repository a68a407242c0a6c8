"""Sweeps whose outcome is known: one value rejects too much, one is right, and one is blind."""

import numpy as np
import pytest

import eegret
from eegret.errors import TuningError
from eegret.tuning import sweep
from eegret.tuning.plantings import Planting
from eegret.tuning.suspects import Suspects
from tests.planted import make_raw
from tests.recipes import HIGHPASS, recipe_of


def by_value(result):
    return result.table.set_index("value")


def test_the_counts_are_those_of_a_run_on_the_planted_copy(quiet):
    recipe = recipe_of(HIGHPASS, "channel_variance\nlimit_mads = 100")
    kinds, found, false_alarms = ["flat", "detached"], 0, 0
    for seed in (3, 4, 5):
        planting = Planting.into(quiet, kinds, seed)
        run = eegret.run(
            planting.recording, recipe_of(HIGHPASS, "channel_variance\nlimit_mads = 2")
        )
        rejected = {d.target for d in run.decisions if (d.kind, d.verdict) == ("channel", "reject")}
        found += len(rejected & {*planting.truth.bad_channels})
        false_alarms += len(rejected - {*planting.truth.bad_channels})

    result = sweep(
        quiet, recipe, "channel_variance", values=[2], planted=kinds, plantings=3, seed=3
    )
    row = by_value(result).loc[2]
    assert (row.found, row.false_alarms) == (found, false_alarms)
    assert found > 0
    assert row.planted + row.good == 3 * 32


def test_the_recordings_own_artefacts_are_found_without_any_recipe(quiet, troubled):
    assert not Suspects.of(quiet).channels.any()
    assert Suspects.of(quiet).time.mean() < 0.05
    suspects = Suspects.of(troubled)
    assert np.array(suspects.names)[suspects.channels].tolist() == ["T8"]
    assert suspects.time[200:240].all()
    assert suspects.time.mean() < 0.2


def test_its_own_bridged_channels_are_suspect():
    raw = make_raw(seconds=20, sfreq=128, blinks=False)
    raw.apply_function(lambda _: raw.get_data("C3")[0], picks="CP1")
    suspects = Suspects.of(eegret.read(raw))
    assert set(np.array(suspects.names)[suspects.channels]) == {"C3", "CP1"}


def test_its_own_bad_channel_is_no_false_alarm(troubled):
    recipe = recipe_of(HIGHPASS, "channel_variance\nlimit_mads = 100")
    result = sweep(troubled, recipe, "channel_variance", values=[10], planted=["flat"], plantings=4)
    point = result.points[0]
    assert result.suspect_channels == ("T8",)
    assert (point.own.count, point.all_false_alarms.count, point.all_found.value) == (1, 0, 1)


def test_its_own_bad_epochs_are_no_false_alarms(troubled):
    steps = HIGHPASS, "channel_variance\nlimit_mads = 10", "interpolate_channels"
    recipe = recipe_of(*steps, "epoch_amplitude\nlimit_uv = 9000")
    result = sweep(troubled, recipe, "epoch_amplitude", values=[1, 100], plantings=5)
    too_strict, right, blind = result.points
    assert "epochs are bad" in too_strict.error
    assert (right.own.count, right.all_false_alarms.count) == (2, 0)
    assert right.all_found.value > 0.6
    assert blind.all_found.count == 0
    assert result.best == 100


@pytest.mark.parametrize(
    ("steps", "parameter", "values"),
    [
        (["bad_segments\ntail_percent = 'none'"], "min_limit_uv", [12, 50, 9000]),
        (["faster_cells", "interpolate_cells"], "z_limit", [1, 3, 20]),
        (["unpredictable_stretches", "inpaint"], "residual_floor_sd", [4, 20]),
    ],
)
def test_times_are_scored_against_what_was_planted(quiet, steps, parameter, values):
    result = sweep(quiet, recipe_of(HIGHPASS, *steps), 2, parameter, values=values, plantings=3)
    table = by_value(result)
    assert result.best not in (None, values[-1])
    assert table.tpr[result.best] > 0.6
    assert table.fpr[result.best] < 0.1
    assert table.tpr[values[-1]] < table.tpr[result.best]


def test_the_blink_component_is_told_though_the_recording_blinks_too():
    blinking = eegret.read(make_raw(seconds=40, sfreq=128))
    steps = (
        "picard\nmax_components = 12",
        "faster_components\nmeasures = 'eog'",
        "remove_components",
    )
    recipe = recipe_of(HIGHPASS, *steps)
    table = by_value(sweep(blinking, recipe, 3, "z_limit", values=[1.5, 20], plantings=2))
    assert table.planted[1.5] == 2
    assert (table.tpr[1.5], table.fpr[1.5], table.tpr[20]) == (1, 0, 0)


def test_an_advisory_detector_is_scored_by_its_advice(quiet):
    recipe = recipe_of(HIGHPASS, "channel_variance\nadvisory = true")
    result = sweep(quiet, recipe, 2, values=[10], planted=["flat"], plantings=4)
    assert by_value(result).tpr[10] == 1


def test_what_an_earlier_step_rejects_is_not_this_ones_to_find(quiet):
    recipe = recipe_of("flat_channels\nlimit_uv = 1", HIGHPASS, "channel_variance")
    with pytest.raises(TuningError, match="left no bad channel for channel_variance to find"):
        sweep(quiet, recipe, 3, values=[10], planted=["flat"], plantings=2)


def test_no_value_is_offered_where_none_does_well(quiet):
    recipe = recipe_of(HIGHPASS, "epoch_amplitude\nlimit_uv = 9000")
    assert sweep(quiet, recipe, 2, values=[8000], plantings=2).best is None

import pytest

import eegret
from eegret.errors import NeedsInputError, OverrideError, ReadError
from tests.planted import make_raw
from tests.recipes import HIGHPASS, recipe_of

FILTER_ONLY = recipe_of(HIGHPASS)


def run_with(onsets, names, events):
    raw = make_raw(seconds=10)
    raw.annotations.append(onsets, 0, names)
    return eegret.run(eegret.read(raw), FILTER_ONLY, events=events)


def test_an_epoch_off_the_edge_keeps_its_number_and_cannot_be_kept():
    run = run_with([0.1, 5, 9.5], "go", ["go"])
    assert eegret.clean(run).epochs.metadata["epoch"].tolist() == [1]
    with pytest.raises(OverrideError, match="Epoch 2 cannot be kept: it ends after the recording"):
        eegret.clean(run, [{"kind": "epoch", "target": 2, "verdict": "keep"}])


def test_two_events_on_one_sample_are_both_kept():
    epochs = eegret.clean(run_with([2, 2, 2], ["a", "b", "b"], ["a", "b"])).epochs
    assert epochs.metadata[["onset", "condition"]].values.tolist() == [[2, "a"], [2, "b"]]


def test_a_missing_condition_is_a_warning_and_moves_no_code():
    run = run_with([2, 4], "b", ["a", "b"])
    assert eegret.clean(run).epochs.event_id == {"b": 2}
    assert "event_absent" in [finding.code for finding in run.findings]


def test_events_are_found_as_people_type_them():
    run = run_with([2, 4], ["Stimulus/S  1", "Stimulus/S 11"], ["s1"])
    assert eegret.clean(run).epochs.metadata["onset"].tolist() == [2]
    with pytest.raises(NeedsInputError, match="could mean"):
        run_with([2, 4], ["Stimulus/1", "Response/1"], ["1"])


def test_with_none_of_the_events_the_message_lists_those_that_there_are():
    with pytest.raises(NeedsInputError, match=r"no event named go. Its events are stop \(2\)"):
        run_with([2, 4], "stop", ["go"])


def test_a_recording_shorter_than_an_epoch_names_the_minimum():
    with pytest.raises(ReadError, match=r"No whole epoch of 2 s fits .* 1\.5 s recording"):
        eegret.run(eegret.read(make_raw(seconds=1.5)), "app")

"""An annotation's duration, from the file to the cleaned signal."""

import mne
import pytest

import eegret
from eegret.sites import SiteProfile
from eegret.tasks import Part
from tests.planted import make_raw
from tests.recipes import recipe_of


@pytest.fixture(scope="module")
def raw():
    notes = [(1, 3, "talk"), (5, 0, "go"), (6, 0.005, "go"), (8, 1, "talk"), (8, 2, "talk")]
    return make_raw(seconds=10).set_annotations(mne.Annotations(*zip(*notes, strict=True)))


def events(recording):
    return [(event.sample, event.length) for event in recording.timeline.events]


def test_one_sample_is_an_instant_and_of_duplicates_the_longest_stays(raw):
    assert events(eegret.read(raw)) == [(200, 600), (1000, 0), (1200, 0), (1600, 400)]


def test_a_part_cuts_an_event_short_and_leaves_out_one_that_began_before(raw):
    found = events(eegret.read(raw, part=Part(start=2.0, stop=9.0)))
    assert found == [(600, 0), (800, 0), (1200, 200)]


def test_no_event_lasts_into_the_next_of_joined_files(raw):
    found = events(eegret.read([raw, raw], profile=SiteProfile(trigger_delay_ms=50)))
    assert [event for event in found if event[1]] == [
        (210, 600),
        (1610, 390),
        (2210, 600),
        (3610, 390),
    ]


def test_the_cleaned_signals_annotations_keep_their_durations(raw):
    run = eegret.run(eegret.read(raw), recipe_of("resample\nsfreq_hz = 100"))
    assert eegret.clean(run).raw.annotations.duration.tolist() == [3, 0, 0, 2]

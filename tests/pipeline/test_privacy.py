from collections import Counter
from dataclasses import replace

import mne
import pytest

import eegret
from eegret.privacy import without_personal_text
from tests.planted import make_raw
from tests.recipes import HIGHPASS, recipe_of


@pytest.fixture(scope="module")
def run():
    raw = make_raw(seconds=10, sfreq=100)
    names = ["cue", "S 12", "Łucja", "Иванов", "2024-01-05", "5jan2024"]
    raw.set_annotations(mne.Annotations([1, 2, 3, 4] * 6, 0, sorted(names * 4)))
    return eegret.run(eegret.read(raw), recipe_of(HIGHPASS))


def test_a_name_or_a_date_is_withheld_however_often_it_comes(run):
    counts = Counter(event.name for event in run.base.timeline.events)
    assert counts == {"cue": 4, "S 12": 4, "annotation": 16}


def test_a_trial_table_loses_who_and_when_and_keeps_what_happened(run):
    personal = {
        "participant": (7.0, 7.0),
        "subject_id": ("p7", "p7"),
        "sessiondate": (45296.0, 45296.0),
        "comment": (None, "Jane sneezed"),
        "started": ("2024-01-05_10h30.12", None),
        "tag": ("5.1.24", "5.1.24"),
        "proben": ("Jane Doe", "Jane Doe"),
    }
    kept = {
        "accuracy": (1.0, 1.0),
        "response": ("Correct", "Correct"),
        "value": ("S 12", "S 12"),
        "subject_response": ("Left", "Right"),
        "stim_name": ("Face 2013.png", "House 1.2.3.png"),
        "candidate": ("a", "a"),
        "update": (None, None),
    }
    grid = run.base.epochs.model_copy(update={"metadata": personal | kept})
    result = without_personal_text(replace(run, base=replace(run.base, epochs=grid)), run.recipe)
    assert result.base.epochs.metadata == kept
    assert all(name in result.findings[-1].message for name in personal)

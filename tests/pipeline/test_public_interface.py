"""What a script or another package may rely on, and how its mistakes are met."""

import re
from dataclasses import fields, is_dataclass
from fractions import Fraction
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

import eegret
from eegret import routines
from eegret.errors import AnalysisError, ReadError, StepError
from eegret.results import Case, CaseFacts, RestAnalysis, summarise, write_cleaned
from eegret.steps.times.epoch_amplitude import EpochAmplitude
from tests.judged import rejected, run_steps
from tests.planted import make_raw
from tests.recipes import HIGHPASS, recipe_of

MODULES = ["", ".errors", ".results", ".routines", ".simulation", ".steps", ".tuning"]


@pytest.fixture(scope="module")
def raw():
    return make_raw(seconds=12, sfreq=128, events=True)


@pytest.fixture(scope="module")
def cleaned(raw):
    return eegret.clean(run_steps(raw, HIGHPASS))


def listed(kind):
    """The names under Attributes and Methods."""
    sections = re.split(r"(?:Attributes|Methods)\n +-+\n", kind.__doc__ or "")[1:]
    lines = re.findall(r"(?m)^    ([a-z_, ]+)(?:\(.*\))?$", "\n".join(sections))
    return {name.strip() for line in lines for name in line.split(",")} - {""}


def test_what_a_docstring_lists_exists(cleaned):
    modules = [import_module(f"eegret{name}") for name in MODULES]
    public = {getattr(module, name) for module in modules for name in module.__all__}
    assert {"epochs", "cut"} <= listed(eegret.Cleaned) <= set(dir(cleaned))
    for kind in (one for one in public - {eegret.Cleaned} if isinstance(one, type)):
        own = {*dir(kind), *(f.name for f in (fields(kind) if is_dataclass(kind) else ()))}
        own |= set(getattr(kind, "__class_vars__", ()))
        set_later = {"n_samples"} if kind.__name__ == "Training" else set()
        assert listed(kind) - own == set_later, kind


def test_one_bad_channel_a_tables_path_and_numbered_events_are_understood(raw, tmp_path):
    coded = raw.copy()
    coded.annotations.rename({"left": "11", "right": "12"})
    (tmp_path / "trials.csv").write_text("word\nice\ndog\nowl\nelk\n")
    recording = eegret.read(coded, bad_channels="T8", trials=str(tmp_path / "trials.csv"))
    run = eegret.run(recording, recipe_of(HIGHPASS), events=np.array([11]))
    assert rejected(run, "channel") == {"T8"}
    assert list(eegret.clean(run).epochs.metadata["word"]) == ["ice", "dog", "owl", "elk"]


def test_a_wrong_argument_is_named(cleaned, tmp_path):
    with pytest.raises(ReadError, match="list of sources is empty"):
        eegret.read([])
    with pytest.raises(TypeError, match=r"must come from eegret\.read"):
        eegret.run("sub-01.edf")
    with pytest.raises(ValueError, match="form must be one of epochs, continuous"):
        write_cleaned(cleaned, tmp_path, "fif", "raw")


def test_only_epochs_within_the_recording_can_be_cut(raw):
    cleaned = eegret.clean(run_steps(raw, HIGHPASS, events=["left"], tmin=-1.5, tmax=0.5))
    assert [cleaned.cut(epochs).shape for epochs in ([], [1])] == [(0, 34, 257), (1, 34, 257)]
    with pytest.raises(ValueError, match="Epoch 0 reaches outside"):
        cleaned.cut([0, 1])
    with pytest.raises(ValueError, match="count from 0 to 3"):
        cleaned.cut([-1])


def test_a_detectors_verdict_without_evidence_is_refused_and_not_lost(raw, monkeypatch):
    bare = eegret.Decision(kind="epoch", target="1", verdict="reject")
    monkeypatch.setattr(EpochAmplitude, "detect", lambda *_: [bare])
    with pytest.raises(StepError, match="epoch 1 does not follow from its evidence"):
        run_steps(raw, "epoch_amplitude")


def test_a_summary_tells_of_a_case_that_it_left_out(cleaned, tmp_path):
    cases = [
        Case(CaseFacts(recording="here", verdict="good"), lambda: cleaned),
        Case(CaseFacts(recording="gone", verdict="good"), lambda: eegret.Run.load(tmp_path / "no")),
    ]
    with pytest.raises(AnalysisError, match="gone is left out"):
        summarise(cases, str(tmp_path), analyses=[RestAnalysis()])
    assert set(pd.read_csv(tmp_path / "measures-long.csv")["recording"]) == {"here"}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: routines.butterworth(x, 100, highpass_hz=30, lowpass_hz=1, order=2), "below"),
        (lambda _: routines.fir_kernel(100, highpass_hz=9, lowpass_hz=4, transition_hz=1), "below"),
        (lambda x: routines.apply_fir(x, np.full(4, 0.25)), "odd length"),
        (lambda x: routines.resample(x, 0.4), "Fraction"),
        (lambda x: routines.resample(x, Fraction(0)), "above 0"),
    ],
)
def test_a_routine_refuses_what_would_give_a_wrong_signal(call, message):
    with pytest.raises(ValueError, match=message):
        call(np.ones((2, 300)))

import pytest
from pydantic import ValidationError

import eegret
from eegret.measures.rating import DEFAULT_CUTOFFS, Cutoffs
from tests.planted import make_raw
from tests.recipes import recipe_of

CLEAN = {"oha": 0.0, "thv": 0.0, "chv": 0.0, "rbc": 0.0}


@pytest.mark.parametrize(
    ("name", "good", "bad"),
    [("oha", 0.1, 0.2), ("thv", 0.1, 0.2), ("chv", 0.15, 0.3), ("rbc", 0.15, 0.3)],
)
def test_each_of_automagics_figures_decides_alone_from_its_cutoffs_on(name, good, bad):
    values = (good - 1e-9, good, bad - 1e-9, bad, None)
    ratings = [DEFAULT_CUTOFFS.overall(CLEAN | {name: value}) for value in values]
    assert ratings == ["good", "ok", "ok", "bad", "bad"]


def test_time_kept_runs_the_other_way_and_does_not_decide():
    ratings = [DEFAULT_CUTOFFS.rate("time_kept", share) for share in (0.8, 0.79, 0.5, 0.49)]
    assert ratings == ["good", "ok", "ok", "bad"]
    assert DEFAULT_CUTOFFS.overall(CLEAN | {"time_kept": 0.1}) == "good"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"thv": {"good": 0.3, "bad": 0.2}}, "THV's good cut-off at or below"),
        ({"time_kept": {"good": 0.4, "bad": 0.5}}, "time kept at or above"),
        ({"oha": {"good": 10, "bad": 20}}, "less than or equal to 1"),
    ],
)
def test_impossible_cutoffs_are_refused(given, message):
    with pytest.raises(ValidationError, match=message):
        Cutoffs.model_validate(given)


def test_other_cutoffs_change_the_ratings_and_nothing_else():
    recording = eegret.read(make_raw(seconds=40, events=True, blinks=False))
    run = eegret.run(recording, recipe_of("average_reference"), events=["left", "right"])
    left = [e for e, name in enumerate(run.base.epochs.conditions) if name == "left"]
    overrides = [{"kind": "epoch", "target": e, "verdict": "reject"} for e in left[:4]]
    measures = eegret.measure(eegret.clean(run, overrides))

    def ratings(measures):
        figures = {f.name: f.rating for f in measures.figures if f.rating}
        return measures.rating, figures, {n: c.rating for n, c in measures.conditions.items()}

    good = dict.fromkeys([*CLEAN, "time_kept"], "good")
    assert ratings(measures) == ("good", good, {"left": "ok", "right": "good"})
    moved = {"rbc": {"good": 0, "bad": 0.9}, "time_kept": {"good": 0.9, "bad": 0.75}}
    strict = Cutoffs.model_validate(moved).apply(measures)
    lowered = good | {"rbc": "ok", "time_kept": "ok"}
    assert ratings(strict) == ("ok", lowered, {"left": "bad", "right": "good"})
    assert next(f.cutoff.bad for f in strict.figures if f.name == "rbc") == 0.9
    assert DEFAULT_CUTOFFS.apply(strict) == measures

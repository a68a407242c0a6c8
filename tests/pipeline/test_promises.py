"""What `clean` promises, for every built-in recipe, at rest and for an ERP."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eegret
from eegret.recipes import builtin_files
from eegret.reviewing.checklist import checklist
from tests.planted import add_noise, make_raw

pytestmark = pytest.mark.filterwarnings("ignore::eegret.errors.StopRuleWarning")

SECONDS, SFREQ = 40, 128
# Fz is FASTER's reference, and CTAP takes TP9 and TP10 for mastoids.
CHANNELS = ["Fp1", "Fz", "T8", "P3", "TP9"]
TASKS = {"rest": {}, "erp": {"events": ["left", "right"], "tmin": -0.4, "tmax": 1.4}}


@pytest.fixture(scope="module")
def recording():
    raw = make_raw(seed=3, seconds=SECONDS, sfreq=SFREQ, events=True)
    raw.rename_channels({"P7": "TP9", "P8": "TP10"})
    add_noise(raw, ["T8"], 80)
    add_noise(raw, ["P3"], 60, 10, 10.6, seed=2)
    sideways = np.array([channel["loc"][0] for channel in raw.info["chs"][:32]])
    jolt = np.sin(12 * raw.times) * np.exp(-(((raw.times - 30.6) / 0.3) ** 2))
    raw[:32, :] = raw[:32, :][0] + np.outer(6e-3 * sideways + 1e-4, jolt)
    raw.annotations.append(20, 0, "EDGE boundary")
    return eegret.read(raw)


@pytest.fixture(
    scope="module",
    params=[(recipe, task) for recipe in builtin_files() for task in TASKS],
    ids="-".join,
)
def run(request, recording, tmp_path_factory):
    """As a review has it: read back from its folder."""
    recipe, task = request.param
    folder = tmp_path_factory.mktemp(recipe) / "run"
    eegret.run(recording, recipe, **TASKS[task]).save(folder)
    return eegret.Run.load(folder)


def overrides_for(run):
    """On what the machine judged, and on cells and times that it didn't flag."""
    own = [(d.kind, d.target) for d in run.decisions if not d.locked and d.kind != "channel"]
    by_kind = [[pair for pair in own if pair[0] == kind] for kind in dict(own)]
    channels, second = st.sampled_from(CHANNELS), st.integers(0, SECONDS - 1)
    either = st.one_of(
        st.tuples(st.just("channel"), channels),
        st.tuples(st.just("cell"), st.builds("{}:{}".format, st.integers(0, 19), channels)),
        *map(st.sampled_from, by_kind),
    )
    marked = st.one_of(
        st.tuples(st.just("stretch"), st.builds("{0}:{1}.25-{1}.75".format, channels, second)),
        st.tuples(st.just("span"), st.builds("{0}.25-{0}.5".format, second)),
    )
    return st.lists(
        st.builds(say, st.sampled_from(["reject", "keep"]), either)
        | st.builds(say, st.just("reject"), marked),
        min_size=1,
        max_size=6,
    )


def test_a_run_has_a_checklist_whose_items_can_be_overridden(run):
    items = checklist(run).items
    assert items[-1].random
    decided = by_target(eegret.clean(run, [say("reject", (i.kind, i.target)) for i in items]))
    assert all(decided[item.kind, item.target].by == "person" for item in items)


def say(verdict, about):
    return {"kind": about[0], "target": about[1], "verdict": verdict}


def by_target(cleaned):
    return {(decision.kind, decision.target): decision for decision in cleaned.decisions}


def whole(run, overrides=()):
    return eegret.clean(run, overrides).window(0, SECONDS * SFREQ)


@pytest.fixture(scope="module")
def untouched(run):
    return whole(run)


@settings(max_examples=12)
@given(data=st.data())
def test_an_override_changes_no_other_decision_and_a_reset_undoes_it(run, untouched, data):
    overrides = data.draw(overrides_for(run))
    machine, changed = by_target(eegret.clean(run)), by_target(eegret.clean(run, overrides))
    last = {(o["kind"], o["target"]): o["verdict"] for o in overrides}
    assert {key: changed[key].verdict for key in last} == last
    spans = [f"span {target}" for kind, target in last if kind == "span"]
    for key in changed.keys() - last.keys():
        # An epoch follows the spans that touch it.
        assert changed[key] == machine[key] or {changed[key].cause, machine[key].cause} & {*spans}

    undone = overrides + [override | {"verdict": "reset"} for override in overrides]
    assert by_target(eegret.clean(run, undone)) == machine
    np.testing.assert_array_equal(whole(run, undone), untouched)


@settings(max_examples=8)
@given(data=st.data(), start=st.integers(0, 4700), length=st.integers(1, 400))
def test_a_window_equals_that_slice_of_the_whole(run, data, start, length):
    cleaned = eegret.clean(run, data.draw(overrides_for(run)))
    expected = cleaned.window(0, SECONDS * SFREQ)[:, start : start + length]
    np.testing.assert_allclose(cleaned.window(start, start + length), expected, rtol=0, atol=1e-15)


def test_raw_and_epochs_hold_what_window_and_cut_give(run, untouched):
    cleaned = eegret.clean(run)
    np.testing.assert_allclose(cleaned.raw.get_data(), untouched, rtol=0, atol=1e-15)
    cut = np.concatenate(list(cleaned.baselined(cleaned.kept_epochs)))
    np.testing.assert_allclose(cleaned.epochs.get_data(), cut, rtol=0, atol=1e-15)


@settings(max_examples=8)
@given(data=st.data(), channel=st.sampled_from(CHANNELS))
def test_nothing_of_a_rejected_channel_reaches_the_output(run, untouched, data, channel):
    overrides = [*data.draw(overrides_for(run)), say("reject", ("channel", channel))]
    faulty = run.base.copy(None)
    faulty.samples[run.base.layout.names.index(channel)] += 1e-3 * np.sin(
        np.arange(SECONDS * SFREQ)
    )
    planted = replace(run, base=faulty)
    assert np.abs(whole(planted, [say("keep", ("channel", channel))]) - untouched).max() > 1e-5
    both = [eegret.clean(one, overrides) for one in (planted, run)]
    np.testing.assert_allclose(*(c.window(0, SECONDS * SFREQ) for c in both), rtol=0, atol=1e-13)
    np.testing.assert_allclose(*(c.cut(c.kept_epochs) for c in both), atol=1e-13)


def test_the_log_has_every_step_with_all_its_parameters_and_a_peek_follows_each_stage(run):
    enabled = [step for step in run.recipe.steps if step.enabled]
    logged = [(entry.stage, entry.step, entry.parameters) for entry in run.log]
    assert logged[: len(enabled)] == [(step.stage, step.step, step.parameters) for step in enabled]
    assert [peek.stage for peek in run.peeks] == [
        "recorded",
        *dict.fromkeys(s.stage for s in enabled),
    ]
    assert len({peek.windows for peek in run.peeks}) == 1
    for entry in run.log:
        is_many = bool(entry.marked and entry.marked.share > 0.1)
        assert any("which is over 10%" in warning for warning in entry.warnings) == is_many


def test_manual_rejects_nothing_and_doubts_what_it_would_reject(recording):
    decisions = by_target(eegret.clean(eegret.run(recording, "manual")))
    assert {decision.verdict for decision in decisions.values()} == {"keep"}
    assert all(decision.evidence for decision in decisions.values())
    assert [decisions[key].doubt for key in [("channel", "T8"), ("epoch", "15")]] == [1, 1]


@pytest.mark.parametrize("recipe", builtin_files())
@pytest.mark.slow
def test_each_recipe_cleans_a_real_recording_and_says_what_it_skipped(recipe, data_dir):
    recording = eegret.read(data_dir / "recordings/physionet/S002R01.edf")
    run = eegret.run(recording, recipe)
    epochs = eegret.clean(run).epochs
    assert len(epochs) >= 10
    assert np.isfinite(epochs.get_data()).all()
    needs_eog = [entry for entry in run.log if entry.step == "eye_components"]
    assert all("no EOG" in entry.skipped for entry in needs_eog)

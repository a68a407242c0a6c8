"""CTAP's example pipe and its treatment of blinks, against planted ones."""

import mne
import numpy as np
import pytest
from scipy.signal import firwin, welch

import eegret
from eegret.recipes import parse_recipe
from tests.judged import rejected
from tests.planted import add_noise, blink_times, make_raw
from tests.recipes import recipe_of

SFREQ = 200


def blinks(run):
    return [event for event in run.base.timeline.events if event.name == "detected_blink"]


def said(run, code):
    return next(finding for finding in run.findings if finding.code == code)


def restoring_components(run):
    keep = [
        {"kind": "component", "target": t, "verdict": "keep"} for t in rejected(run, "component")
    ]
    return eegret.clean(run, keep)


@pytest.fixture(scope="module")
def raw():
    return make_raw(seed=4)


@pytest.fixture(scope="module")
def corrected(raw):
    return eegret.run(eegret.read(raw), "ctap", until_stage="blinks")


@pytest.mark.slow
def test_the_pipe_finds_all_100_blinks_and_the_planted_channels_and_segment():
    raw = make_raw(seed=3, seconds=203, eog=False)
    raw["P3", :] = raw.get_data("P3") * np.sqrt(3)
    raw["FC6", :] = raw.get_data("FC6") / np.sqrt(3)
    add_noise(raw, raw.ch_names[8:24], 150, 100, 100.4)
    run = eegret.run(eegret.read(raw), "ctap")

    found = [event.sample / SFREQ for event in blinks(run)]
    assert len(found) == 100
    np.testing.assert_allclose(found, blink_times(3, 203), atol=0.05)
    assert len(rejected(run, "component")) == 1
    assert {"P3", "FC6"} <= rejected(run, "channel")
    [span] = eegret.clean(run).rejected.spans
    assert 99.7 < span.start / SFREQ < 100.1
    assert 100.3 < span.stop / SFREQ < 100.7
    assert [len(peek.windows) for peek in run.peeks] == [10] * 7
    assert list(run.decompositions) == ["ica1", "ica2"]


def test_filtering_components_is_the_published_formula(corrected):
    x = restoring_components(corrected).raw.get_data()
    [index] = (int(target.partition(":")[2]) for target in rejected(corrected, "component"))
    fit = corrected.decompositions["ica1"]
    s = fit.unmixing[index] @ x
    filtered = np.convolve(s, firwin(661, 10, pass_zero=False, fs=SFREQ), "same")
    expected = x - np.outer(fit.mixing[:, index], s - filtered)
    inner = np.s_[:, 330:-330]
    found = eegret.clean(corrected).raw.get_data()
    np.testing.assert_allclose(found[inner], expected[inner], atol=0.05e-6)


def test_filtering_takes_the_blinks_and_leaves_the_fast_activity_that_removal_takes(raw, corrected):
    no_blinks = eegret.read(make_raw(seed=4, blinks=False))
    truth = eegret.clean(eegret.run(no_blinks, "ctap", until_stage="filter")).raw
    changes = [("filter_components", "false"), ("remove_components", "true")]
    text = "".join(f'[[changes]]\nstep = "{step}"\nenabled = {on}\n' for step, on in changes)
    removal = parse_recipe(f'extends = "ctap"\n{text}', "removal")
    removed = eegret.run(eegret.read(raw), removal, until_stage="blinks")
    before, filtered, gone = (
        (cleaned.raw.get_data("Fp1") - truth.get_data("Fp1"))[0]
        for cleaned in (restoring_components(corrected), *map(eegret.clean, (corrected, removed)))
    )

    peaks = np.rint(blink_times(4, 60) * SFREQ).astype(int)
    assert before[peaks].mean() > 70e-6
    assert abs(filtered[peaks].mean()) < 0.05 * before[peaks].mean()
    assert abs(gone[peaks].mean()) < 0.05 * before[peaks].mean()
    fast_errors = [welch(error, SFREQ, nperseg=SFREQ)[1][14:].sum() for error in (filtered, gone)]
    assert fast_errors[0] < fast_errors[1] / 1000


def test_the_rate_the_separation_and_the_criterion_are_reported(corrected):
    assert "29 blinks in VEOG (29.0 a minute, positive, class" in said(corrected, "blinks").message
    [sketch] = next(entry for entry in corrected.log if entry.step == "detect_blinks").sketches
    others, upper = sketch.series
    assert len(upper.y) == 29
    assert min(upper.y) > 10 * max(others.y)
    # A Gaussian is steepest one SD from its peak, and the low-pass widens it a little.
    assert all(0.12 <= event.length / SFREQ <= 0.2 for event in blinks(corrected))


@pytest.mark.parametrize("eog", [True, False])
def test_data_without_blinks_lose_no_component_and_the_run_warns(eog):
    recording = eegret.read(make_raw(seed=5, blinks=False, eog=eog))
    run = eegret.run(recording, "ctap", until_stage="blinks")
    assert not blinks(run)
    assert not rejected(run, "component")
    assert said(run, "no_blinks").level == "warning"
    assert "class separation" in said(run, "no_blinks").message


def test_the_nearest_component_is_named_but_kept_if_none_is_near_enough(raw, corrected):
    text = 'extends = "ctap"\n[[changes]]\nstep = "blink_template"\nlimit_rad = 0.0001'
    run = eegret.run(eegret.read(raw), parse_recipe(text, "strict"), until_stage="blinks")
    assert not rejected(run, "component")
    assert rejected(corrected, "component").pop() in said(run, "no_blink_component").message


def test_the_template_says_so_if_no_step_looked_for_blinks(raw):
    recipe = recipe_of("sobi\nmax_components = 4", "blink_template", "remove_components")
    assert "detect_blinks" in said(eegret.run(eegret.read(raw), recipe), "step_skipped").message


def as_pair(raw):
    """The upper channel's name sorts last, so the pair's difference has negative blinks."""
    return raw.rename_channels({"VEOG": "VEOG_up", "HEOG": "VEOG_down"})


def with_dead_eog(raw):
    raw["VEOG", :] = 0.0
    return raw


def with_bad_front(raw):
    raw.info["bads"] = ["Fp1"]
    return raw.drop_channels(["VEOG", "HEOG"])


@pytest.mark.parametrize(
    ("change", "setting", "expected"),
    [
        (as_pair, "", "VEOG_down − VEOG_up (29.0 a minute, negative"),
        (with_dead_eog, "", "Fp"),
        (with_bad_front, 'rule = "two_means"', "Fp2 ("),
        (mne.io.BaseRaw.copy, 'channel = "fp2"', "Fp2 ("),
    ],
)
def test_the_run_says_in_which_channel_it_found_the_blinks(raw, change, setting, expected):
    run = eegret.run(eegret.read(change(raw.copy())), recipe_of(f"detect_blinks\n{setting}"))
    assert f"29 blinks in {expected}" in said(run, "blinks").message


def test_a_named_channel_that_is_missing_is_never_swapped_for_another(raw):
    run = eegret.run(eegret.read(raw), recipe_of('detect_blinks\nchannel = "E17"'))
    assert not blinks(run)
    assert "E17" in said(run, "step_skipped").message


def test_spans_of_detected_blinks_cover_them_whole(raw):
    steps = ("detect_blinks", "event_spans\nbefore_s = 0\nafter_s = 0")
    recipe = recipe_of(*steps, head="[epochs]\nlength_s = 0.5")
    spans = eegret.clean(eegret.run(eegret.read(raw), recipe)).rejected.spans
    edges = np.array([(span.start, span.stop) for span in spans]) / SFREQ
    np.testing.assert_allclose(edges, blink_times(4, 60)[:, None] + [-0.16, 0.16], atol=0.04)

"""The promises of `clean`."""

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eegret
from eegret.errors import OverrideError
from eegret.exports.decisions import portable_overrides
from eegret.exports.epochs import write_epochs
from tests.planted import add_noise, blink_times, make_raw
from tests.recipes import HIGHPASS, recipe_of

pytestmark = pytest.mark.filterwarnings("ignore::eegret.errors.StopRuleWarning")

CHANNELS = st.sampled_from(["Fp1", "T8", "F7", "P3", "Cz", "O2"])
EPOCHS = st.integers(0, 29).map(str)
TARGETS = {
    "channel": CHANNELS,
    "epoch": EPOCHS,
    "component": st.integers(0, 25).map("ica1:{}".format),
    "cell": st.builds("{}:{}".format, EPOCHS, CHANNELS),
    "stretch": st.builds("{0}:{1}.0-{1}.75".format, CHANNELS, st.integers(0, 58)),
}
OVERRIDES = st.lists(
    st.one_of(
        st.fixed_dictionaries(
            {
                "kind": st.just(kind),
                "target": target,
                "verdict": st.sampled_from(["reject", "keep"]),
            }
        )
        for kind, target in TARGETS.items()
    ),
    min_size=1,
    max_size=6,
)


def say(verdict, kind, target):
    return {"kind": kind, "target": target, "verdict": verdict}


def by_target(cleaned):
    return {(decision.kind, decision.target): decision for decision in cleaned.decisions}


def whole(run, *overrides):
    return eegret.clean(run, overrides).window(0, run.base.timeline.n_samples)


@given(overrides=OVERRIDES)
def test_resting_epochs_are_slices_of_raw_in_the_average_reference(rest_run, overrides):
    cleaned = eegret.clean(rest_run, overrides)
    slices = cleaned.raw.get_data().reshape(34, 30, 400).transpose(1, 0, 2)
    epochs = cleaned.epochs
    np.testing.assert_allclose(epochs.get_data(), slices[epochs.metadata["epoch"]], atol=1e-16)
    np.testing.assert_allclose(epochs.get_data("eeg").mean(axis=1), 0, atol=1e-16)


def test_erp_epochs_say_what_they_are(erp_run):
    epochs = eegret.clean(erp_run, [say("reject", "epoch", "1")]).epochs
    assert epochs.metadata.iloc[:2].to_dict("list") == {
        "epoch": [0, 2],
        "onset": [1.0, 4.0],
        "condition": ["left", "left"],
    }
    assert (epochs.tmin, epochs.tmax, epochs.baseline) == (-0.5, 1.5, (-0.5, 0))
    assert epochs.event_id == {"left": 1, "right": 2}
    assert epochs.get_channel_types(unique=True) == ["eeg", "eog"]
    assert (epochs.info["bads"], epochs.info["highpass"], epochs.info["line_freq"]) == ([], 1, 50)
    np.testing.assert_allclose(epochs.get_data()[..., :101].mean(axis=-1), 0, atol=1e-16)


def test_the_export_is_floating_point(erp_run, tmp_path):
    cleaned = eegret.clean(erp_run)
    write_epochs(cleaned, tmp_path / "clean-epo.fif")
    stored = mne.read_epochs(tmp_path / "clean-epo.fif", verbose="error")
    np.testing.assert_allclose(stored.get_data(), cleaned.epochs.get_data(), rtol=1e-7, atol=1e-14)


def test_with_nothing_to_repair_the_epochs_are_mnes():
    raw = make_raw(seconds=12, events=True)
    recipe = recipe_of("average_reference")
    run = eegret.run(eegret.read(raw), recipe, events=["left", "right"], tmin=-0.123, tmax=0.6)
    expected = mne.Epochs(
        raw.set_eeg_reference(verbose="error"), tmin=-0.123, tmax=0.6, verbose="error"
    )
    ours = eegret.clean(run).epochs
    np.testing.assert_allclose(ours.times, expected.times)
    np.testing.assert_allclose(ours.get_data(), expected.get_data(verbose="error"), atol=1e-10)


def test_a_cell_is_repaired_in_its_own_epoch_only_but_throughout_raw(erp_run):
    setting = [say("keep", "epoch", str(epoch)) for epoch in range(6)] + [
        say("keep", "cell", "3:Cz")
    ]
    plain = eegret.clean(erp_run, setting)
    repaired = eegret.clean(erp_run, [*setting, say("reject", "cell", "3:Cz")])
    differs = (plain.epochs.get_data() != repaired.epochs.get_data()).any(axis=(1, 2))
    assert np.flatnonzero(differs).tolist() == [3]
    changed = np.flatnonzero((plain.raw.get_data() != repaired.raw.get_data()).any(axis=0))
    assert (changed[0], changed[-1]) == (1000, 1400)
    dropped = say("reject", "epoch", "3")
    np.testing.assert_array_equal(
        whole(erp_run, *setting, dropped),
        whole(erp_run, *setting, say("reject", "cell", "3:Cz"), dropped),
    )


def test_cutting_raw_drops_exactly_the_rejected_trials(erp_run):
    cleaned = eegret.clean(erp_run, [say("reject", "epoch", "5")])
    events, _ = mne.events_from_annotations(cleaned.raw, verbose="error")
    again = mne.Epochs(cleaned.raw, events, tmin=-0.5, tmax=1.5, preload=True, verbose="error")
    assert again.selection.tolist() == cleaned.epochs.metadata["epoch"].tolist()


def test_a_rejected_channel_or_stretch_gets_mnes_spline():
    raw = make_raw(seconds=10).filter(1, None, picks="all", verbose="error")
    run = eegret.run(eegret.read(raw), recipe_of("interpolate_channels", "interpolate_cells"))
    for bads, during in [(["T7"], slice(0, 400)), (["T7", "C3"], slice(400, 500))]:
        expected = raw.copy()
        expected.info["bads"] = bads
        expected.interpolate_bads(verbose="error").set_eeg_reference(verbose="error")
        ours = whole(run, say("reject", "channel", "T7"), say("reject", "stretch", "C3:2-2.5"))
        np.testing.assert_allclose(ours[:, during], expected.get_data()[:, during], atol=1e-10)


@pytest.mark.parametrize("early", [[], ["average_reference"], ["interpolate_channels"]])
def test_nothing_of_a_channel_rejected_after_the_fit_reaches_the_output(early):
    steps = [
        HIGHPASS,
        *early,
        "sobi",
        "eye_components",
        "remove_components",
        "interpolate_channels",
    ]
    run = eegret.run(eegret.read(make_raw(4)), recipe_of(*steps))
    rejection = say("reject", "channel", "Fp1")
    before, after = whole(run), whole(run, rejection)
    run.base.samples.flags.writeable = True
    run.base.samples[run.base.layout.names.index("Fp1")] += 1e-3
    np.testing.assert_allclose(whole(run, rejection), after, atol=1e-13)
    # The blinks are still removed, from the channels that are left.
    peaks = np.rint(200 * blink_times(4, 60)).astype(int)
    assert np.abs((after - before)[:32, peaks].mean(axis=1)).max() < 3e-6


def test_a_restored_channel_loses_its_blinks_like_the_others():
    raw = make_raw(4)
    raw.info["bads"] = ["Fp2"]
    steps = [HIGHPASS, "interpolate_channels", "sobi", "eye_components", "remove_components"]
    run = eegret.run(eegret.read(raw), recipe_of(*steps))
    cleaned = eegret.clean(run, [say("keep", "channel", "Fp2")])
    row, peaks = raw.ch_names.index("Fp2"), np.rint(200 * blink_times(4, 60)).astype(int)
    assert cleaned.unrepaired().window(0, 12_000)[row, peaks].mean() > 50e-6
    assert abs(cleaned.window(0, 12_000)[row, peaks].mean()) < 5e-6


def test_removing_a_component_subtracts_its_projection():
    run = eegret.run(
        eegret.read(make_raw(seconds=20)), recipe_of(HIGHPASS, "sobi", "remove_components")
    )
    fit = run.decompositions["ica1"]
    projection = np.outer(fit.mixing[:32, 2], fit.unmixing[2] @ run.base.samples)
    removed = (whole(run) - whole(run, say("reject", "component", "ica1:2")))[:32]
    np.testing.assert_allclose(removed, projection - projection.mean(axis=0), atol=1e-13)
    assert fit.variance_share(np.array([2])) == pytest.approx(
        projection.var(axis=1).sum() / run.base.samples[:32].var(axis=1).sum(), rel=1e-4
    )


def test_restoring_a_noisy_channel_brings_its_noise_back(rest_run):
    row = rest_run.base.layout.names.index("T8")
    assert whole(rest_run)[row].std() < 20e-6
    assert whole(rest_run, say("keep", "channel", "T8"))[row].std() > 50e-6


def test_restored_epochs_and_channels_arrive_with_their_repairs():
    raw = add_noise(make_raw(5), ["Oz"], 30, 20, 22)
    add_noise(raw, ["C3"], 30, 30, 32)
    raw.info["bads"] = ["C3"]
    raw.annotations.append(20.5, 0.5, "BAD_cough")
    run = eegret.run(eegret.read(raw), "app")
    assert eegret.clean(run).rejected.epochs[10]
    restored = eegret.clean(run, [say("keep", "epoch", "10"), say("keep", "channel", "C3")]).raw
    assert np.diff(restored.get_data("Oz", 4000, 4400)).std() < 10e-6
    assert np.diff(restored.get_data("C3", 6000, 6400)).std() < 10e-6


def test_joins_are_tapered_only_at_true_breaks():
    raw = make_raw(seconds=12)
    plain = eegret.run(eegret.read(raw), recipe_of("interpolate_cells"))
    tapered = eegret.run(eegret.read(raw), recipe_of("interpolate_cells", "taper_joins"))
    np.testing.assert_array_equal(whole(tapered), whole(plain))

    gone = say("reject", "epoch", "2")
    gain, window = np.ones(2400), np.sin(np.pi * np.arange(-50, 50) / 100) ** 2
    gain[750:800], gain[1200:1250] = window[:50], window[50:]
    np.testing.assert_allclose(whole(tapered, gone)[:32], gain * whole(plain)[:32], atol=1e-16)

    cells = [say("reject", "cell", f"{epoch}:Cz") for epoch in (1, 2)]
    changed = np.abs(whole(tapered, *cells) - whole(plain, *cells)).max(axis=0) > 1e-12
    assert np.flatnonzero(changed).tolist() == [*range(351, 450), *range(1151, 1250)]


def test_a_span_rejects_the_epochs_it_touches_unless_a_person_kept_one(rest_run):
    cleaned = eegret.clean(
        rest_run, [say("keep", "epoch", "3"), say("reject", "span", "3,9012 - 8")]
    )
    decisions = by_target(cleaned)
    assert cleaned.overrides[-1].target == "3.9-8.0"
    verdicts = [decisions["epoch", str(epoch)].verdict for epoch in range(5)]
    assert verdicts == ["keep", "reject", "reject", "keep", "keep"]
    assert decisions["epoch", "1"].cause == "span 3.9-8.0"


def test_a_piece_of_a_rejected_span_cannot_be_kept(rest_run):
    span = say("reject", "span", "10-13.5")
    with pytest.raises(OverrideError, match=r"11\.0-12\.0 is rejected as part of 10\.0-13\.5"):
        eegret.clean(rest_run, [span, say("keep", "span", "11-12")])
    assert not eegret.clean(rest_run, [span, span | {"verdict": "keep"}]).rejected.spans


def test_a_rejected_channel_outranks_its_cells(rest_run):
    np.testing.assert_array_equal(
        whole(rest_run, say("keep", "cell", "4:T8"), say("reject", "cell", "7:T8")), whole(rest_run)
    )


def test_a_channel_that_no_step_interpolates_is_marked_bad_and_left_out_of_the_reference():
    run = eegret.run(eegret.read(make_raw(seconds=6)), recipe_of(HIGHPASS))
    epochs = eegret.clean(run, [say("reject", "channel", "cz")]).epochs
    assert epochs.info["bads"] == ["Cz"]
    np.testing.assert_allclose(epochs.get_data("eeg").mean(axis=1), 0, atol=1e-16)
    with pytest.raises(OverrideError, match="no step that repairs a cell"):
        eegret.clean(run, [say("reject", "cell", "1:Cz")])


@pytest.mark.parametrize(
    ("override", "message"),
    [
        (say("reject", "channel", "Fp11"), "no scalp channel 'Fp11'. Did you mean Fp1"),
        (say("reject", "channel", "VEOG"), "no scalp channel"),
        (say("reject", "epoch", "30"), "count from 0 to 29"),
        (say("reject", "epoch", "-1"), "count from 0 to 29"),
        (say("reject", "component", "3"), "like ica1:3"),
        (say("reject", "component", "ica2:3"), "no decomposition"),
        (say("reject", "cell", "T8"), "like 17:T8"),
        (say("reject", "span", "9-8"), "not in this recording"),
        (say("reject", "span", "70-80"), "within 0 to 60 s"),
        (say("reject", "span", "55-56000"), "within 0 to 60 s"),
        (say("reject", "span", "soon"), "like 212.0-219.5"),
        (say("toggle", "epoch", "1"), "'reject', 'keep' or 'reset'"),
        ({"kind": "epoch", "traget": "1", "verdict": "keep"}, "Did you mean target"),
    ],
)
def test_a_wrong_override_is_refused_with_a_remedy(rest_run, override, message):
    with pytest.raises(OverrideError, match=message):
        eegret.clean(rest_run, [override])


@pytest.mark.parametrize(("kind", "spelling"), [("channel", "{}"), ("cell", "0:{}")])
def test_enough_channels_must_be_left_to_interpolate_from(rest_run, kind, spelling):
    overrides = [say("reject", kind, spelling.format(n)) for n in rest_run.base.layout.names[:29]]
    with pytest.raises(OverrideError, match="good channels"):
        eegret.clean(rest_run, overrides)


def test_with_every_epoch_rejected_there_are_measures_but_no_export(rest_run):
    cleaned = eegret.clean(rest_run, [say("reject", "span", "0-60")])
    measures = eegret.measure(cleaned)
    assert (measures.rating, measures.gfp.after) == ("bad", None)
    with pytest.raises(eegret.EegretError, match="Every epoch is rejected"):
        _ = cleaned.epochs


def test_an_exported_component_override_is_refused_for_another_component(rest_run):
    (override,) = portable_overrides(eegret.clean(rest_run, [say("reject", "component", "ica1:4")]))
    assert by_target(eegret.clean(rest_run, [override]))["component", "ica1:4"].verdict == "reject"
    with pytest.raises(OverrideError, match="another scalp map"):
        eegret.clean(rest_run, [override.model_copy(update={"target": "ica1:5"})])


def test_an_epoch_with_too_many_cells_to_repair_is_rejected_and_can_be_kept(rest_raw):
    run = eegret.run(eegret.read(rest_raw), recipe_of(HIGHPASS, "scads_cells", "interpolate_cells"))
    assert by_target(eegret.clean(run))["epoch", "20"].evidence[0].criterion == "too_many_cells"
    kept = eegret.clean(run, [say("keep", "epoch", "20")])
    np.testing.assert_allclose(kept.window(8000, 8400), kept.unrepaired().window(8000, 8400))

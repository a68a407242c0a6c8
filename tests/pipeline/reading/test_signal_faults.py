"""What intake finds in the samples themselves."""

import mne
import numpy as np
import pytest

import eegret
from eegret.errors import NeedsInputError
from eegret.inspection import describe, preview
from eegret.recipes import parse_recipe
from eegret.sites import SiteProfile
from tests.planted import add_noise, make_raw

pytestmark = pytest.mark.filterwarnings("ignore::eegret.errors.StopRuleWarning")


def quiet_raw(seconds=30, **options):
    return make_raw(seconds=seconds, blinks=False, **options)


def messages(holder):
    return {finding.code: finding.message for finding in holder.findings}


def rejected(run, kind):
    return [d.target for d in run.decisions if d.kind == kind and d.verdict == "reject"]


def test_an_ordinary_recording_has_only_its_mains_to_report():
    assert list(messages(eegret.read(make_raw(n_channels=64)))) == ["mains"]


@pytest.mark.parametrize(("factor", "unit"), [(1e6, "uV"), (1e3, "mV"), (1e9, "nV")])
def test_an_implausible_scale_is_held_until_the_unit_is_given(factor, unit):
    raw = quiet_raw(10)
    wrong = raw.copy().apply_function(lambda x: factor * x, picks="all")
    with pytest.raises(NeedsInputError, match=r"about \d+ m?V.*unit is wrong") as held:
        eegret.run(eegret.read(wrong))
    assert held.value.code == "implausible_scale"
    profile = SiteProfile(unit=unit)
    assert [u.unit for u in preview(eegret.read(wrong)).units if u.plausible] == [profile.unit]
    for source in (wrong, raw):  # The site's other files, which are right, stay as they are.
        np.testing.assert_allclose(
            eegret.read(source, profile=profile).read(0, 99), raw.get_data()[:, :99]
        )


@pytest.mark.parametrize("blank", [slice(0, 32), slice(32, 33)])
def test_each_stated_unit_is_judged_by_itself(tmp_path, blank):
    raw, path = make_raw(seconds=6), tmp_path / "x.edf"
    raw.export(path, verbose="error")
    content = bytearray(path.read_bytes())
    units = content.index(b"uV      ")
    content[units + 8 * blank.start : units + 8 * blank.stop] = (
        b" " * 8 * (blank.stop - blank.start)
    )
    path.write_bytes(content)
    assert "implausible_scale" in messages(eegret.read(path))
    both = eegret.read([raw, path], profile=SiteProfile(unit="uV"))
    np.testing.assert_allclose(both.read(0, 2400), np.tile(raw.get_data(), 2), atol=2e-8)


def assert_recovered(recording, truth, name):
    run = eegret.run(recording, parse_recipe('extends = "app"\nkeep_until = "channels"', "test"))
    assert name not in rejected(run, "channel")
    row = run.base.layout.names.index(name)
    ours = eegret.clean(run).unrepaired().window(0, truth.n_times)[row]
    expected = truth.set_eeg_reference(verbose="error").filter(1, None, verbose="error")
    assert np.corrcoef(ours, expected.get_data(name)[0])[0, 1] > 0.9


@pytest.mark.parametrize("name", ["Cz", "Fz", "P7"])
def test_a_flat_online_reference_is_recognised_and_recovered(name):
    truth = quiet_raw(n_channels=64)
    recording = eegret.read(truth.copy().set_eeg_reference([name], verbose="error"))
    assert messages(recording)["reference"].startswith(name)
    assert_recovered(recording, truth, name)


@pytest.mark.parametrize("reference", [[], "average", ["P9", "P10"], ["FCz"]])
def test_a_dead_cz_is_not_taken_for_the_reference(reference):
    raw = quiet_raw(n_channels=64).set_eeg_reference(reference, verbose="error")
    raw.drop_channels("FCz")
    raw[raw.ch_names.index("Cz"), :] = 0.0
    assert "reference" not in messages(eegret.read(raw))


def test_a_reference_that_the_file_leaves_out_is_added():
    truth = quiet_raw()
    stored = (
        truth.copy()
        .set_eeg_reference(["Cz"], verbose="error")
        .drop_channels("Cz")
        .set_montage(None)
    )
    assert_recovered(eegret.read(stored, profile=SiteProfile(reference="CZ")), truth, "Cz")


@pytest.mark.parametrize("label", ["E129", "VREF"])
def test_egis_reference_sits_at_the_vertex(label):
    signal = 1e-5 * np.random.default_rng(0).normal(size=(129, 500))
    signal[-1] = 0
    info = mne.create_info([*(f"E{n}" for n in range(1, 129)), label], 250, "eeg")
    layout = eegret.read(mne.io.RawArray(signal, info, verbose="error")).layout
    assert (layout.channels[-1].name, layout.channels[-1].reference) == (label, True)
    assert layout.directions[-1, 2] > 0.95


def test_clipping_is_marked_and_left_out_of_the_statistics():
    raw = quiet_raw(60)
    plain = eegret.run(eegret.read(raw), "app")
    raw[3, 2100:2300] = 3e-3
    raw[9, :] = raw.get_data(9).clip(-8e-6, 8e-6)
    run = eegret.run(eegret.read(raw), "app")
    assert rejected(run, "span") == ["10.25-11.75"]
    assert eegret.clean(run).rejected.epochs[5]
    assert raw.ch_names[9] in rejected(run, "channel")
    spreads = [
        next(e.value for e in r.decisions[3].evidence if e.criterion == "dispersion")
        for r in (plain, run)
    ]
    assert spreads[1] == pytest.approx(spreads[0], rel=0.15)


def test_an_offset_of_500_mv_changes_no_decision():
    raw = add_noise(quiet_raw(), ["T8"], 60)
    offsets = np.linspace(-0.5, 0.5, 34)[:, None]
    shifted = mne.io.RawArray(raw.get_data() + offsets, raw.info, verbose="error")
    runs = [eegret.run(eegret.read(r), "app") for r in (raw, shifted)]
    for kind in ("channel", "epoch"):
        assert rejected(runs[0], kind) == rejected(runs[1], kind)
    np.testing.assert_allclose(runs[0].base.samples, runs[1].base.samples, atol=1e-6)


def test_bridged_electrodes_are_reported_as_groups():
    raw = quiet_raw(n_channels=64)
    for group in (["F1", "F3"], ["O1", "Oz", "PO3"]):
        raw[[raw.ch_names.index(name) for name in group], :] = raw.get_data(group).mean(axis=0)
        add_noise(raw, group, 0.3)
    assert messages(eegret.read(raw))["bridged"].endswith("F1 = F3 and O1 = Oz = PO3.")


def test_a_bad_channel_is_never_a_source_for_a_repair():
    recipe = parse_recipe(
        '[[steps]]\nstep = "interpolate_channels"\n[[steps]]\nstep = "interpolate_cells"', "t"
    )
    targets = [("channel", "F3"), ("cell", "1:FC1"), ("stretch", "Fz:2.0-4.0")]
    overrides = [{"kind": kind, "target": target, "verdict": "reject"} for kind, target in targets]
    raws = [quiet_raw(6), add_noise(quiet_raw(6), ["F3", "FC1", "Fz"], 500, 2, 4)]
    clean, noisy = (eegret.clean(eegret.run(eegret.read(r), recipe), overrides).raw for r in raws)
    np.testing.assert_allclose(noisy.get_data(), clean.get_data(), atol=1e-13)


def test_earlier_processing_is_measured_and_leaves_no_ghost_components(tmp_path):
    raw = quiet_raw(40, sfreq=250)
    raw.info["bads"] = ["C3", "P4"]
    raw.interpolate_bads(verbose="error").set_eeg_reference(verbose="error")
    raw.filter(2, 30, verbose="error").export(tmp_path / "x.set", verbose="error")
    recording = eegret.read(tmp_path / "x.set")  # This format stores no band.
    assert {"filtered", "average_referenced", "low_rank"} <= set(messages(recording))
    assert 0.7 < recording.highpass_hz < 2.5
    assert 28 < recording.lowpass_hz < 38
    run = eegret.run(recording, "app")
    assert len(run.decompositions["ica1"]) == min(29, 32 - len(rejected(run, "channel")))
    assert eegret.clean(run).epochs.info["lowpass"] == recording.lowpass_hz


def test_a_step_that_the_rate_is_too_low_for_is_skipped_and_said():
    run = eegret.run(eegret.read(quiet_raw(sfreq=64), line_freq=50), "app")
    assert "64 Hz is too low" in next(
        entry.skipped for entry in run.log if entry.step == "cleanline"
    )
    assert "too low for the mains" in messages(run)["step_skipped"]


def test_few_channels_run_with_a_warning_and_too_few_name_the_minimum():
    raw = quiet_raw(eog=False)
    assert "few_channels" in messages(eegret.run(eegret.read(raw.copy().pick(range(0, 32, 4)))))
    three = eegret.read(raw.pick(range(3)))
    assert "at least 4" in messages(describe(three))["cannot_be_cleaned"]
    with pytest.raises(eegret.EegretError, match="at least 4"):
        eegret.run(three)


def test_channels_that_the_site_knows_to_be_bad_are_rejected():
    run = eegret.run(eegret.read(quiet_raw(10), bad_channels=["t3", "Xy"]), "app")
    (decision,) = [d for d in run.decisions if d.target == "T7"]
    assert (decision.verdict, decision.evidence[0].criterion) == ("reject", "marked_by_site")
    assert messages(run)["unknown_channel"].startswith("Xy")

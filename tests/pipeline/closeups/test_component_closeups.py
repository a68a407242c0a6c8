from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import welch

import eegret
from eegret.closeups import sampling
from eegret.closeups.components import component_closeup
from eegret.closeups.labels import labels
from eegret.closeups.memory import Memory
from eegret.closeups.removal import removal
from eegret.numerics.iclabel import CLASSES
from tests.pipeline.closeups.reading import rejecting, rows_of, unpacked
from tests.sources import EVOKED_UV, SFREQ


def closeup(run, target, **options):
    return component_closeup(eegret.clean(run), target, Memory(), **options)


def pooled_peak(planted):
    weight = planted.maps["evoked"][planted.raw.ch_names.index("CP2")]
    return weight * np.mean(list(EVOKED_UV.values()))


def test_a_component_is_shown_in_microvolts_at_the_channel_where_it_is_largest(
    planted, run, target
):
    found = closeup(run, target("left frontal"), moment_s=25)
    truth = planted.signal("left frontal", "F3")
    assert (found.channel, found.excerpt.start, found.excerpt.stop) == ("F3", 20, 30)
    assert found.peak == pytest.approx(truth.std(), rel=0.03)
    assert rows_of(found.excerpt).max() == pytest.approx(truth.max(), rel=0.05)

    hz, power = welch(truth, SFREQ, nperseg=2 * SFREQ)
    assert found.hz[np.argmax(found.spectrum)] == 21
    assert max(found.spectrum) == pytest.approx(10 * np.log10(power[hz == 21][0]), abs=0.5)


def test_the_eyes_and_the_heart_correlate_with_their_own_channels_only(run, target):
    def correlations(source):
        return {one.channel: one.r for one in closeup(run, target(source)).correlations}

    assert correlations("blink") == pytest.approx({"VEOG": 1, "ECG": 0}, abs=0.1)
    assert correlations("heart") == pytest.approx({"VEOG": 0, "ECG": 1}, abs=0.1)
    assert correlations("alpha") == pytest.approx({"VEOG": 0, "ECG": 0}, abs=0.1)


def test_the_epoch_image_has_the_kept_epochs_in_order_of_time(planted, run, target):
    memory = Memory()

    def peaks(cleaned):
        image = component_closeup(cleaned, target("evoked"), memory).image
        column = round((0.3 - image.start) / (image.stop - image.start) * image.columns)
        return unpacked(image.values, image.columns)[:, column]

    heights = np.array([EVOKED_UV[name] for name in run.base.epochs.conditions])
    truth = planted.maps["evoked"].max() * heights
    assert peaks(eegret.clean(run)) == pytest.approx(truth, abs=4)
    assert peaks(rejecting(run, ("epoch", "0"))) == pytest.approx(truth[1:], abs=4)


def test_the_alpha_goes_with_its_own_component_and_no_other(run, target):
    cleaned, memory = eegret.clean(run), Memory()
    assert removal(cleaned, target("alpha"), memory).alpha.share > 0.9
    assert abs(removal(cleaned, target("left frontal"), memory).alpha.share) < 0.01


def test_the_erp_that_a_component_takes_along_is_pooled_over_conditions(planted, run, target):
    erp = removal(eegret.clean(run), target("evoked"), Memory()).erp
    assert (erp.channel, erp.change) == ("CP2", pytest.approx(-pooled_peak(planted), rel=0.05))


@pytest.mark.parametrize("is_rejected", [False, True])
def test_the_two_sides_of_a_removal_are_what_would_be_exported(run, target, is_rejected):
    others = [("channel", "C4"), ("epoch", "3"), ("cell", "5:CP2"), ("component", target("blink"))]
    kept, rejected = (
        rejecting(run, *others),
        rejecting(run, *others, ("component", target("evoked"))),
    )
    memory = Memory()
    removal(eegret.clean(run), target("evoked"), memory)
    erp = removal(rejected if is_rejected else kept, target("evoked"), memory).erp
    for wave, cleaned in [(erp.waves.kept, kept), (erp.waves.rejected, rejected)]:
        assert wave == pytest.approx(1e6 * cleaned.epochs.average([erp.channel]).data[0], abs=2e-3)
    assert erp.waves.x == pytest.approx(kept.epochs.times)


def test_without_a_kept_epoch_nothing_is_said_of_epochs(run, target):
    cleaned = rejecting(run, ("span", "0-60"))
    taken = removal(cleaned, target("alpha"), Memory())
    assert (taken.alpha, taken.erp) == (None, None)
    assert component_closeup(cleaned, target("alpha"), Memory()).image is None


def test_iclabel_on_demand_gives_what_the_step_would(planted, run_plainly):
    bare, memory = run_plainly(planted.raw, highpass_hz=1), Memory()
    classified = run_plainly(planted.raw, "iclabel\nadvisory = true", highpass_hz=1)
    for target in (f"ica1:{number}" for number in range(15)):
        stored, computed = labels(classified, target, Memory()), labels(bare, target, memory)
        assert (stored.role, stored.seconds, computed.role) == ("advice", None, "none")
        assert tuple(computed.probabilities) == CLASSES
        assert computed.probabilities == pytest.approx(stored.probabilities, abs=1e-3)


@pytest.mark.parametrize("values", [10**5, 10**7])
def test_iclabel_knows_a_blink_under_drift_from_a_sample_or_the_whole(
    run, target, monkeypatch, values
):
    monkeypatch.setattr(sampling, "_VALUES", values)
    monkeypatch.setattr(sampling, "_FEWEST", 10)
    found = labels(run, target("blink"), Memory())
    assert found.probabilities["eye"] > 0.9
    assert found.seconds.used == (30 if values == 10**5 else 60)


def test_iclabel_says_where_it_is_out_of_its_depth(run):
    assert labels(run, "ica1:0", Memory()).caveats == []
    narrow = labels(replace(run, base=replace(run.base, lowpass_hz=20)), "ica1:0", Memory())
    assert (narrow.probabilities, narrow.caveats) == ({}, ["the signal ends at 20 Hz, not 100"])


def test_a_fit_in_the_run_that_handed_over_is_not_taken_for_this_one(run):
    [fit] = [entry for entry in run.log if entry.step == "picard"]
    earlier = fit.model_copy(update={"parameters": fit.parameters | {"extended": False}})
    assert labels(replace(run, log=(earlier, *run.log)), "ica1:0", Memory()).caveats == []
    assert labels(replace(run, log=(earlier,)), "ica1:0", Memory()).caveats == [
        "the fit is not extended Infomax"
    ]

"""ICLabel, ADJUST and SASICA as steps."""

import os

import mne
import numpy as np
import pytest
from scipy.signal import lfilter

import eegret
from eegret.numerics.iclabel import CLASSES
from eegret.numerics.sphere import unit_directions
from eegret.steps.catalogue import catalogue
from eegret.steps.context import Context, NotApplicableError
from tests.planted import make_raw
from tests.recipes import recipe_of

HIGHPASS = "fir_filter\nhighpass_hz = 1"
ICA = 'picard\ntrain_on = "continuous"\ntolerance = 0.01'
SFREQ = 200


def judge(run, step, **parameters):
    """A classifier's decisions on a finished run, and what it had to say."""
    classifier, context = catalogue()[step](**parameters), Context(run, run.base)
    context.criteria.update(classifier.criteria)
    return list(classifier.detect(context)), context


def rejected(run, step, **parameters):
    return {i for i, d in enumerate(judge(run, step, **parameters)[0]) if d.verdict == "reject"}


def probabilities(decisions):
    values = [{e.criterion: e.value for e in decision.evidence} for decision in decisions]
    return np.array([[row[f"iclabel_{name}"] for name in CLASSES] for row in values])


@pytest.fixture(scope="module")
def planted():
    """A run on 20 sources of the brain and 5 of artefacts, and the component of each of those."""
    rng = np.random.default_rng(0)
    raw = make_raw(seconds=80, sfreq=SFREQ, events=True)
    times, names = raw.times, raw.ch_names[:32]
    places = unit_directions(np.array([channel["loc"][:3] for channel in raw.info["chs"][:32]]))

    def blob(centre, width=0.6):
        return np.exp((places @ centre / np.linalg.norm(centre) - 1) / width**2)

    def bumps(centres, width_s):
        return np.exp(-0.5 * ((times - np.array(centres)[:, None]) / width_s) ** 2).sum(axis=0)

    def smooth():
        return lfilter([1], [1, -0.9], rng.laplace(size=len(times)) ** 3) / 60

    onsets = raw.annotations.onset
    artefacts = {
        "blink": (blob([0, 1, -0.3]), 150 * bumps(np.arange(1.7, 79, 3.1), 0.06)),
        "saccade": (blob([1, 1, -0.3]) - blob([-1, 1, -0.3]), 90 * bumps([21, 22, 23], 0.15)),
        "pop": (np.eye(32)[names.index("P3")], 300 * bumps([51.3], 0.1)),
        "muscle": (blob([-1, 0, -0.2]), 5 * rng.laplace(size=len(times))),
        "evoked": (blob([0, -1, 1]), 20 * bumps(onsets + 0.3, 0.05)),
    }
    brain = [(blob(place + rng.normal(0, 0.1, 3)), 8 * smooth()) for place in places[4:24]]
    eeg = sum(np.outer(*source) for source in [*artefacts.values(), *brain])
    eog = np.array([artefacts["blink"][1], artefacts["saccade"][1]])
    raw[:, :] = 1e-6 * (np.vstack([eeg, eog]) + 0.01 * rng.normal(size=(34, len(times))))
    recipe = recipe_of("average_reference", f"{ICA}\nmax_components = 25")
    run = eegret.run(eegret.read(raw), recipe, events=["left", "right"])
    sources = Context(run, run.base).source_reader()(0, len(times))
    found = {}
    for name, (_, wave) in artefacts.items():
        r = np.abs(np.corrcoef(wave, sources)[0, 1:])
        assert r.max() > 0.8
        found[name] = int(r.argmax())
    return run, found


@pytest.mark.parametrize(
    ("name", "source"), [("blink", "blink"), ("horizontal", "saccade"), ("discontinuity", "pop")]
)
def test_each_of_adjusts_classes_finds_its_own_artefact(planted, name, source):
    run, found = planted
    assert rejected(run, "adjust", classes=[name]) == {found[source]}


def test_adjust_rejects_what_any_class_does_and_nothing_for_one_high_feature(planted):
    run, found = planted
    decisions, _ = judge(run, "adjust")
    assert rejected(run, "adjust") == {found[name] for name in ("blink", "saccade", "pop")}
    assert any(e.margin > 0 for d in decisions if d.verdict == "keep" for e in d.evidence)


def test_adjust_without_frontal_channels_offers_only_discontinuity():
    raw = make_raw(seconds=12, sfreq=100, eog=False)
    raw.drop_channels([name for name in raw.ch_names if name[0] in "FA"])
    run = eegret.run(eegret.read(raw), recipe_of("sobi\nmax_components = 6"))
    with pytest.raises(NotApplicableError, match="forehead, left eye and right eye"):
        judge(run, "adjust")
    assert len(judge(run, "adjust", classes=["discontinuity"])[0]) == 6


@pytest.mark.parametrize(
    ("measure", "sources"),
    [
        ("autocorrelation", ["muscle"]),
        ("focal_map", ["pop"]),
        ("focal_trials", ["pop"]),
        ("correlation", ["blink", "saccade"]),
    ],
)
def test_each_of_sasicas_measures_finds_its_own_artefact(planted, measure, sources):
    run, found = planted
    assert rejected(run, "sasica", measures=[measure]) == {found[name] for name in sources}


def test_sasica_keeps_an_evoked_source_and_reports_a_misspelt_channel(planted):
    run, found = planted
    assert found["evoked"] not in rejected(run, "sasica", measures=["evoked"]) != set()
    decisions, context = judge(run, "sasica", channels=["fp1", "Fp11"])
    assert "sasica_correlation:Fp1" in {e.criterion for e in decisions[0].evidence}
    assert "Did you mean Fp1?" in context.findings[0].message


@pytest.fixture(scope="module")
def real_run(data_dir):
    """Decomposed under a single reference, without an EOG."""
    recording = eegret.read(data_dir / "recordings/physionet/S001R01.edf")
    reference = 'channel_reference\nchannels = ["Fz"]'
    return eegret.run(recording, recipe_of(HIGHPASS, reference, f"{ICA}\nmax_components = 20"))


def test_sasica_says_which_tests_it_could_not_make(real_run):
    _, context = judge(real_run, "sasica", measures=["focal_map", "correlation", "evoked"])
    assert [finding.code for finding in context.findings] == ["test_skipped"] * 2
    assert "tests for focal maps, with" in context.description


def test_real_blinks_are_eye_to_iclabel_and_blink_to_adjust(real_run):
    sources = Context(real_run, real_run.base).source_reader()(0, 9600)
    forehead = real_run.base.window(0, 9600)[real_run.base.layout.names.index("Fpz")]
    blink = np.abs(np.corrcoef(forehead, sources)[0, 1:]).argmax()
    assert probabilities(judge(real_run, "iclabel")[0])[blink, CLASSES.index("eye")] > 0.8
    assert blink in rejected(real_run, "adjust", classes=["blink"])


def test_iclabels_two_rules_and_its_determinism(real_run):
    p = probabilities(judge(real_run, "iclabel")[0])
    assert (p == probabilities(judge(real_run, "iclabel")[0])).all()
    assert rejected(real_run, "iclabel") == {*np.flatnonzero(p[:, 1:6].max(axis=1) > p[:, 0])}
    limited = rejected(real_run, "iclabel", rule="limit", classes=["eye"], probability_limit=0.5)
    assert limited == {*np.flatnonzero(p[:, 2] > 0.5)} != set()


@pytest.mark.filterwarnings("ignore:The provided")
def test_iclabel_agrees_with_mne_icalabel_on_an_ica_that_mne_fitted(data_dir):
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    from mne_icalabel.iclabel import iclabel_label_components

    recording = eegret.read(data_dir / "recordings/eeglab/eeglab_data.set")
    steps = HIGHPASS, "average_reference", 'picard\ntrain_on = "continuous"\nmax_components = 8'
    run = eegret.run(recording, recipe_of(*steps))
    layout = run.base.layout
    raw = eegret.clean(run).raw.pick([layout.names[row] for row in layout.scalp])
    places = dict(zip(raw.ch_names, 0.095 * layout.directions[layout.scalp], strict=True))
    raw.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    extended = {"ortho": False, "extended": True}
    ica = mne.preprocessing.ICA(8, method="picard", fit_params=extended, rng=0)
    ica.fit(raw, verbose="error")
    maps = run.decompositions["ica1"].maps[layout.scalp]
    same = np.abs(np.corrcoef(maps.T, ica.get_components().T)[:8, 8:]).argmax(axis=1)
    expected = iclabel_label_components(raw, ica, backend="onnx")[same]
    found = probabilities(judge(run, "iclabel")[0])
    np.testing.assert_array_equal(np.argmax(found, axis=1), expected.argmax(axis=1))
    # The two fits stop at slightly different places, which vary with the processor.
    np.testing.assert_allclose(found, expected, atol=0.05)


@pytest.mark.parametrize(
    ("sfreq", "step", "said"),
    [
        (80, HIGHPASS, "ended at 40 Hz"),
        (256, f"{HIGHPASS}\nlowpass_hz = 45", "ended at 45 Hz"),
        (256, "flat_channels", "mean was taken off"),
        (256, f"{HIGHPASS}\nlowpass_hz = 20", "ICLabel needs 30 Hz"),
    ],
)
def test_iclabel_says_how_it_met_another_band(sfreq, step, said):
    recipe = recipe_of(step, "sobi\nmax_components = 4", "iclabel", "remove_components")
    entry = eegret.run(eegret.read(make_raw(seconds=6, sfreq=sfreq)), recipe).log[2]
    assert said in (entry.skipped or entry.description)
    assert any("ICLabel" in warning and "marked" not in warning for warning in entry.warnings)

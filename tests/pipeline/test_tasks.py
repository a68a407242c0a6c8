"""Parts of files, joined files, conditions and trial tables."""

from pathlib import PurePosixPath

import mne
import numpy as np
import pandas as pd
import pytest

import eegret
from eegret.conditions import Condition
from eegret.errors import EegretError, NeedsInputError
from eegret.exports.decisions import decisions_document
from eegret.exports.report import render_report
from eegret.recipes import parse_recipe
from eegret.sites import SiteProfile
from eegret.tables import parse_table
from eegret.tasks import Identity, Part, applies, check_pattern, identify
from tests.planted import make_raw

PLAIN = parse_recipe('[[steps]]\nstep = "average_reference"', "test")
EVENTS = [
    (1, "target"),
    (1.5, "press"),
    (3, "standard"),
    (5, "target"),
    (5.1, "press"),
    (7, "novel"),
]
EVENTS += [(10, "rest"), (14, "end"), (15, "rest"), (19, "end")]


@pytest.fixture(scope="module")
def raw():
    onsets, names = zip(*EVENTS, strict=True)
    return make_raw(seconds=20).set_annotations(mne.Annotations(onsets, 0, names))


def messages(told):
    return {finding.code: finding.message for finding in told.findings}


def metadata(recording, **epochs):
    return eegret.clean(eegret.run(recording, PLAIN.with_epochs(**epochs))).epochs.metadata


@pytest.mark.parametrize(
    ("part", "start_s", "stop_s"),
    [
        (Part(start="rest", stop="end"), 10, 14),
        (Part(start="REST", stop="end", occurrence=2), 15, 19),
        (Part(start="rest", stop="rest"), 10, 15),
        (Part(start=2.5, length_s=4), 2.5, 6.5),
        (Part(stop="rest"), 0, 10),
        (Part(start=16), 16, 20),
    ],
)
def test_a_part_holds_its_samples_and_counts_onsets_from_the_source(raw, part, start_s, stop_s):
    recording = eegret.read(raw, part=part)
    expected = raw.get_data(start=round(200 * start_s), stop=round(200 * stop_s))
    np.testing.assert_array_equal(recording.read(0, recording.timeline.n_samples), expected)
    assert metadata(recording)["onset"][0] == start_s
    inside = [(t - start_s, name) for t, name in EVENTS if start_s <= t < stop_s]
    assert [e.name for e in recording.timeline.events] == [name for _, name in inside]
    assert [e.sample / 200 for e in recording.timeline.events] == pytest.approx(
        [t for t, _ in inside]
    )


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (Part(start="rest", occurrence=3), "needs 3 events named rest, and the file has 2"),
        (Part(start="end", occurrence=2, stop="rest"), "rest after 19 s"),
        (Part(start=30), "holds nothing of this 20 s file"),
    ],
)
def test_a_part_that_the_file_lacks_holds_the_recording(raw, part, message):
    with pytest.raises(NeedsInputError, match=message):
        eegret.read(raw, part=part)


def test_joined_files_have_a_break_between_and_their_channels_matched_by_name(raw):
    second = make_raw(1, seconds=7, events=True)
    recording = eegret.read(
        [raw.copy().crop(0, 4.995), second.copy().reorder_channels(raw.ch_names[::-1])]
    )
    expected = np.hstack([raw.get_data()[:, 990:1000], second.get_data()[:, :10]])
    np.testing.assert_array_equal(recording.read(990, 1010), expected)
    assert metadata(recording)["epoch"].tolist() == [0, 1, 3, 4, 5]
    assert metadata(recording, events=["left"])["onset"].tolist() == [6, 9]


@pytest.mark.parametrize(
    ("other", "cause"), [({"sfreq": 250}, "250 Hz"), ({"eog": False}, "HEOG and VEOG")]
)
def test_files_that_differ_are_not_joined(raw, other, cause):
    with pytest.raises(NeedsInputError, match=f"File 2 cannot be joined.*{cause}"):
        eegret.read([raw, make_raw(seconds=4, **other)])


def test_joined_files_claim_only_the_filters_that_hold_for_all_and_tell_how_they_differ(raw):
    strong, gentle = (raw.copy().filter(*band, verbose="error") for band in [(2, 60), (1, 45)])
    for files in ([strong, gentle], [gentle, strong]):
        recording = eegret.read(files)
        assert (recording.highpass_hz, recording.lowpass_hz) == (1, 45)
    assert "high-pass filters (1 Hz and 2 Hz)" in messages(recording)["joined_unlike"]
    assert "joined_unlike" not in messages(eegret.read([gentle, gentle]))


@pytest.mark.parametrize("is_joined", [True, False])
@pytest.mark.parametrize(("delay_ms", "samples"), [(300, [799, 880]), (-300, [720, 800])])
def test_a_delay_takes_no_event_across_a_break(is_joined, delay_ms, samples):
    files = [
        make_raw(seconds=4).set_annotations(mne.Annotations([onset], 0, "go"))
        for onset in (3.9, 0.1)
    ]
    source = files if is_joined else mne.concatenate_raws(files, verbose="error")
    recording = eegret.read(source, profile=SiteProfile(trigger_delay_ms=delay_ms))
    assert [event.sample for event in recording.timeline.events] == samples
    assert "take 1 event across a break" in messages(recording)["event_at_break"]


def test_a_response_beyond_a_break_does_not_answer_a_trial():
    first = make_raw(seconds=4).set_annotations(
        mne.Annotations([1, 1.4, 3], 0, ["go", "press", "go"])
    )
    second = make_raw(seconds=4).set_annotations(mne.Annotations([0.3], 0, "press"))
    answered = {"events": ["go"], "then": ["press"], "within_s": (0, 1.5)}
    conditions = [
        Condition(name="hit", **answered),
        Condition(name="miss", without=True, **answered),
    ]
    run = eegret.run(eegret.read([first, second]), PLAIN.with_epochs(conditions=conditions))
    assert run.base.epochs.conditions == ("hit", "miss")
    assert run.base.epochs.metadata["response_s"] == (0.4, None)
    assert messages(run)["response_cut_short"].startswith("In 1 trial,")


def test_an_event_that_the_delay_takes_before_the_start_rejects_no_time():
    early = make_raw(seconds=10).set_annotations(mne.Annotations([0.1, 5], 0, "cough"))
    recipe = parse_recipe('[[steps]]\nstep = "event_spans"\nevents = ["cough"]', "test")
    run = eegret.run(eegret.read(early, profile=SiteProfile(trigger_delay_ms=-300)), recipe)
    assert eegret.clean(run).kept_epochs.tolist() == [0, 1, 3, 4]


def test_a_profile_renames_and_delays_events(raw):
    profile = SiteProfile(event_names={"Novel": "target", "absent": "x"}, trigger_delay_ms=25)
    onsets = metadata(eegret.read(raw, profile=profile), events=["target"])["onset"]
    assert onsets.tolist() == [1.025, 5.025, 7.025]


def test_conditions_pool_rename_and_follow_sequences(raw):
    answered = {"events": ["target"], "then": ["press"], "within_s": (0.2, 1.0)}
    conditions = [
        Condition(name="hit", **answered),
        Condition(name="miss", without=True, **answered),
        Condition(name="other", events=["standard", "novel", "target"]),
    ]
    table = metadata(eegret.read(raw), conditions=conditions)
    assert table[["onset", "condition"]].values.tolist() == [
        [1, "hit"],
        [3, "other"],
        [5, "miss"],
        [7, "other"],
    ]
    np.testing.assert_array_equal(table["response_s"], [0.5, np.nan, np.nan, np.nan])


@pytest.mark.parametrize(
    "text",
    [
        "word,rt,id\ncat,0.5,007\n,0.25,008\ndog,n/a,009\n",
        "\ufeffPilot list\r\n\r\nWord;RT;ID\r\ncat;0,5;007\r\n;;\r\n;0,25;008\r\ndog;;009\r\n",
        "onset\tword\trt\tid\n5.0\tdog\tn/a\t009\n1.5\tx\t1\t0\n1.001\tcat\t0.5\t007\n3\tn/a\t.25\t008\n",
    ],
)
def test_a_trial_table_joins_the_metadata_and_can_name_the_conditions(raw, tmp_path, text):
    recording, events = eegret.read(raw, trials=parse_table(text)), ["target", "standard"]
    run = eegret.run(recording, PLAIN.with_epochs(events))
    run.save(tmp_path / "run")
    overrides = [{"kind": "epoch", "target": "0", "verdict": "reject"}]
    table = eegret.clean(eegret.Run.load(tmp_path / "run"), overrides).epochs.metadata
    assert table[["onset", "id"]].values.tolist() == [[3, "008"], [5, "009"]]
    np.testing.assert_array_equal(table["rt"], [0.25, np.nan])
    named = metadata(recording, events=events, condition_column="Word")
    assert named[["onset", "condition"]].values.tolist() == [[1, "cat"], [5, "dog"]]


def test_a_trial_table_is_never_merged_against_its_own_onsets(raw):
    def words(text):
        recording = eegret.read(raw, trials=parse_table(f"onset,word\n{text}"))
        return metadata(recording, events=["target", "novel"])["word"].tolist()

    assert words("7.02,c\n0.98,a\n5,none") == ["a", "none", "c"]
    assert words("31000,a\n35010,b\n37000,c") == ["a", "b", "c"]  # Milliseconds on another clock.
    with pytest.raises(NeedsInputError, match="neither the times nor the order"):
        words("37,c\n31,a\n35,b")


def test_codes_from_a_column_are_the_same_in_a_file_that_lacks_a_condition(raw):
    def codes(text):
        recipe = PLAIN.with_epochs(["target"], condition_column="cue")
        return eegret.run(eegret.read(raw, trials=parse_table(text)), recipe).base.epochs.codes

    assert codes("cue\nb\nb").items() < codes("cue\na\nb").items()


def test_a_damaged_trial_table_holds_the_recording_until_another_is_given(raw, tmp_path):
    raw.save(tmp_path / "x.fif", verbose="error")
    (tmp_path / "x_trials.csv").write_text("1,2\n3,4\n")
    with pytest.raises(NeedsInputError, match="needs a header"):
        metadata(eegret.read(tmp_path / "x.fif"), events=["target"])
    mended = eegret.read(tmp_path / "x.fif", trials=parse_table("n\n1\n2"))
    assert metadata(mended, events=["target"])["n"].tolist() == [1, 2]


def test_a_trial_table_of_the_wrong_length_is_never_merged(raw):
    recording = eegret.read(raw, trials=parse_table("word\nice cream\ndog\nowl\n"))
    with pytest.raises(NeedsInputError, match="has 3 rows, and the recording 2 trials"):
        metadata(recording, events=["target"])
    with pytest.raises(NeedsInputError, match="Did you mean word"):
        metadata(recording, events=["target", "novel"], condition_column="wrod")
    assert metadata(recording, events=["target", "novel"])["word"][0] == "ice cream"


def test_an_epoched_file_keeps_its_own_epochs(tmp_path):
    source = make_raw(seconds=20, events=True)
    stored = mne.Epochs(source, tmin=-0.3, tmax=0.7, preload=True, verbose="error")
    stored.metadata = pd.DataFrame({"onset": np.arange(12) ** 2, "word": list("abcdefghijkl")})
    stored.set_eeg_reference(verbose="error").save(tmp_path / "x-epo.fif", verbose="error")
    recording = eegret.read(tmp_path / "x-epo.fif")
    epochs = eegret.clean(eegret.run(recording, PLAIN)).epochs
    np.testing.assert_allclose(epochs.times, stored.times)
    np.testing.assert_allclose(epochs.get_data(), stored.get_data(), atol=1e-10)
    assert epochs.metadata["condition"].tolist() == ["left", "right"] * 6
    assert (
        "".join(metadata(recording, events=["left"], tmin_s=-0.1, tmax_s=0.5)["word"]) == "acegik"
    )
    with pytest.raises(NeedsInputError, match=r"already cut into epochs of -0\.300 to 0\.700 s"):
        metadata(recording, events=["left"], tmin_s=-0.5, tmax_s=0.5)


def test_a_name_in_the_source_reaches_no_export(tmp_path):
    raw = make_raw(seconds=10, events=True)
    raw.info["subject_info"], raw.info["description"] = {"last_name": "Zzyzx"}, "Zzyzx"
    raw.annotations.append([2, 3, 5], [0, 0.5, 0], ["Zzyzx coughs", "BAD Zzyzx moves", "S 12"])
    raw.save(tmp_path / "Zzyzx_raw.fif", verbose="error")
    run = eegret.run(eegret.read(tmp_path / "Zzyzx_raw.fif"), PLAIN.with_epochs(["left", "absent"]))
    cleaned = eegret.clean(run)
    cleaned.epochs.save(tmp_path / "a-epo.fif", verbose="error")
    cleaned.raw.save(tmp_path / "a_raw.fif", verbose="error")
    texts = [
        decisions_document(cleaned).model_dump_json(),
        render_report(cleaned, eegret.measure(cleaned), title=""),
    ]
    run.save(tmp_path / "run")
    files = [(tmp_path / name).read_bytes() for name in ("a-epo.fif", "a_raw.fif", "run/run.json")]
    assert not any(b"Zzyzx" in content for content in [*files, *map(str.encode, texts)])
    assert {"left", "annotation", "S 12"} <= set(cleaned.raw.annotations.description)


@pytest.mark.parametrize(
    ("path", "pattern", "expected"),
    [
        ("ds/sub-01/ses-pre/eeg/sub-01_ses-pre_task-rest_eeg.edf", None, ("01", "pre", "rest")),
        ("in/P07_T2_oddball.BDF", "{participant}_{session}_{task}", ("P07", "T2", "oddball")),
        ("in/P07/week 2 (redo).fif.gz", "{Participant}/week {session} *", ("P07", "2", None)),
        ("sub-1_task-rest_eeg.edf", "{participant}_{session}_*", ("1", None, "rest")),
        ("sub-3_eeg.edf", "x{participant}", ("3", None, None)),
        ("resub-mitted.edf", None, (None, None, None)),
    ],
)
def test_a_path_tells_participant_session_and_task(path, pattern, expected):
    assert tuple(identify(PurePosixPath(path), pattern).model_dump().values()) == expected


@pytest.mark.parametrize("pattern", ["{subject}", "plain", "{task}{task}", "*a*b*{task}"])
def test_a_wrong_pattern_is_refused(pattern):
    with pytest.raises(EegretError, match="A pattern"):
        check_pattern(pattern)


def test_a_file_that_names_a_task_goes_to_that_task_alone():
    path, names = PurePosixPath("A.edf"), ["Rest", "oddball"]
    assert [applies(name, "*", path, Identity(task="rest"), names) for name in names] == [
        True,
        False,
    ]
    assert [applies("Rest", glob, path, Identity(task="x"), names) for glob in ("a*", "b*")] == [
        True,
        False,
    ]

import json

import pytest
from typer.testing import CliRunner

import eegret
from eegret.batch.study import read_study
from eegret.errors import EegretError
from eegret.inspection import describe
from eegret.recipes import load_recipe
from eegret_server.cli import app
from tests.planted import make_raw

TASK = '[[tasks]]\nname = "rest"\nrecipe = "manual"\n[tasks.protocol]\n'


@pytest.fixture(scope="module")
def raw():
    return make_raw(seconds=20, events=True)


@pytest.fixture
def protocol_of(tmp_path):
    def read(text):
        (tmp_path / "study.toml").write_text(TASK + text)
        return read_study(tmp_path / "study.toml", load_recipe("manual")).tasks[0].protocol

    return read


def test_each_deviation_says_what_was_found_and_what_is_expected(raw, protocol_of):
    found = describe(eegret.read(raw))
    kept = protocol_of(
        'channels = ["cz", "T3", "VEOG"]\nn_channels = 32\nsfreq_hz = 200.1\nlength_s = [20, 30]\n'
        "event_counts = { LEFT = 6, right = { max = 6 }, error = 0 }"
    )
    assert kept.deviations(found) == []

    broken = protocol_of(
        'channels = ["Cz", "Iz", "ECG"]\nn_channels = 64\nsfreq_hz = [500, 512]\n'
        "length_s = { min = 20.5 }\nevent_counts = { left = 5, Target = { min = 1 } }"
    )
    assert [finding.message for finding in broken.deviations(found)] == [
        "It lacks channels that the protocol expects: Iz and ECG.",
        "It has 32 scalp channels, and the protocol expects 64.",
        "Its rate is 200 Hz, and the protocol expects 500 to 512 Hz.",
        "It lasts 20 s, and the protocol expects at least 20.5 s.",
        "It has 6 “left” events, and the protocol expects 5.",
        "It has no “Target” event, and the protocol expects at least 1.",
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sfreq = 500", "Did you mean sfreq_hz"),
        ("length_s = [300, 200]", "least first"),
        ('length_s = "5 min"', "Give a number"),
        ("n_channels = {}", "the least, the most"),
    ],
)
def test_a_protocol_that_cannot_be_meant_is_refused(protocol_of, text, cause):
    with pytest.raises(EegretError, match=f"Task 1's protocol: .*{cause}"):
        protocol_of(text)


def test_a_changed_protocol_leaves_a_reviewed_folder_its_run_and_signal(raw, tmp_path, monkeypatch):
    def run(protocol, *options):
        (tmp_path / "study.toml").write_text(TASK + protocol)
        arguments = ["a_raw.fif", "--out", "out", "--study", "study.toml", *options]
        result = CliRunner().invoke(
            app, ["run", *arguments, "--debug", "--no-summary"], catch_exceptions=False
        )
        assert result.exit_code == 0, result.output
        document = json.loads((folder / "decisions.json").read_text())
        return [one["code"] for one in document["findings"] if "protocol" in one["code"]], document

    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "out/a_raw"
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    (tmp_path / "o.json").write_text('[{"kind": "channel", "target": "Cz", "verdict": "reject"}]')
    codes, first = run("sfreq_hz = 500", "--overrides", "o.json")
    assert codes == ["protocol_rate"]
    written = [(folder / name).stat().st_mtime_ns for name in ("clean-epo.fif", "run/run.json")]

    codes, second = run("length_s = 60")
    assert (codes, second["decisions"]) == (["protocol_length"], first["decisions"])
    assert "the protocol expects 60 s" in (folder / "report.html").read_text()
    assert written == [(folder / n).stat().st_mtime_ns for n in ("clean-epo.fif", "run/run.json")]

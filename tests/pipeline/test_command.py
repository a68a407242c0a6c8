"""`eegret run`, as a person calls it."""

import csv
import io
import json
import sys
import zipfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import mne
import numpy as np
import pytest

import eegret
from eegret.batch.folders import folder_names
from eegret.batch.gathering import Source
from eegret.batch.planning import plan
from eegret.batch.study import Site, Study, Task
from eegret.sites import SiteProfile
from eegret_server.cli import main
from tests.planted import add_noise, make_raw

FILES = {"clean-epo.fif", "decisions.json", "report.html"}
STUDY = """
name_pattern = "{participant}_*"
participants = "people.csv"
sites = [{ name = "North", files = "north/*", cap = "biosemi32" }]
tasks = [
  { name = "oddball", files = "*all*", stop = "rest", conditions = [
    { name = "any", events = ["left", "right"] }] },
  { name = "rest 1", files = "*all*", start = "rest", stop = "end" },
  { name = "rest 2", files = "*all*", start = "rest", stop = "end", occurrence = 2 },
  { name = "nap", files = "*nap*", join = true },
]
"""


def eegret_run(*arguments, command="run"):
    """From the entry point on, but in this process, which spares each call its imports."""
    said = io.StringIO()
    with pytest.MonkeyPatch.context() as patch, redirect_stdout(said), redirect_stderr(said):
        patch.setattr(sys, "argv", ["eegret", command, *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
    assert "Traceback" not in said.getvalue()
    return end.value.code, said.getvalue()


def written(folder):
    return {path.name for path in folder.iterdir() if path.is_file()}


def folders_in(out):
    return [folder for folder in out.iterdir() if folder.name != "summary"]


def epochs_in(folder):
    return mne.read_epochs(folder / "clean-epo.fif", verbose="error")


@pytest.mark.slow
def test_all_physionet_recordings_are_cleaned(data_dir, tmp_path):
    status, _ = eegret_run(
        data_dir / "recordings/physionet", "--out", tmp_path, "--force", "--jobs", 2
    )
    folders = folders_in(tmp_path)
    assert (status, len(folders)) == (0, 13)
    for folder in folders:
        assert written(folder) == FILES
        assert not any(folder.name.encode() in (folder / name).read_bytes() for name in FILES)
        data = epochs_in(folder).get_data()
        assert np.isfinite(data).all()
        assert 5e-6 < data.std() < 100e-6


def test_the_sample_erp_is_the_same_from_the_command_and_from_python(data_dir, tmp_path):
    source = data_dir / "recordings/eeglab/eeglab_data.set"
    status, _ = eegret_run(
        source, "--out", tmp_path, "--events", "square", "--tmin", -0.2, "--tmax", 0.8
    )
    assert status == 0
    run = eegret.run(eegret.read(source), events=["square"], tmin=-0.2, tmax=0.8)
    epochs, expected = epochs_in(tmp_path / "eeglab_data"), eegret.clean(run, overrides=[]).epochs
    np.testing.assert_allclose(epochs.get_data(), expected.get_data(), atol=1e-10)
    assert epochs.metadata.columns.tolist() == ["epoch", "onset", "condition"]
    assert epochs.average().get_peak(mode="pos")[1] == pytest.approx(0.39, abs=0.05)
    document = json.loads((tmp_path / "eeglab_data/decisions.json").read_text())
    assert [f["code"] for f in document["findings"]] == [f.code for f in run.findings]
    assert document["decisions"] == [decision.model_dump(mode="json") for decision in run.decisions]


def test_a_file_that_is_not_eeg_fails_alone(tmp_path):
    (tmp_path / "a [b].edf").write_text("Shopping list")
    make_raw(1, seconds=20).save(tmp_path / "c_raw.fif", verbose="error")
    for _ in range(2):  # The second time, the first one's results lie among the inputs.
        status, output = eegret_run(tmp_path, "--out", tmp_path / "out", "--force")
        assert status == 1
        assert "a [b].edf is not an EEG recording" in output
        assert "Cleaned 1 of 2" in output
    assert ("c_raw: up to date" in output, "Ignoring" in output) == (True, False)
    log = (tmp_path / "out/summary/log.txt").read_text(encoding="utf-8")
    assert log.count("a [b]: failed at “Open the file”") == log.count("Traceback") == 2
    assert [folder.name for folder in folders_in(tmp_path / "out")] == ["c_raw"]


def test_the_stop_rule_holds_back_the_epochs_and_overrides_reuse_the_run(tmp_path):
    source, folder, overrides = tmp_path / "x_raw.fif", tmp_path / "x_raw", tmp_path / "o.json"
    add_noise(make_raw(seconds=20), ["T7", "T8", "Pz"], 80).save(source, verbose="error")
    common = (source, "--out", tmp_path, "--recipe", "app")
    status, output = eegret_run(*common)
    assert (status, written(folder)) == (1, FILES - {"clean-epo.fif"})
    assert "--force" in output

    stored = (folder / "run/run.json").read_bytes()
    overrides.write_text('[{"Kind": "Epoch", "target": 3, "verdict": "REJECT"}]', encoding="utf-16")
    assert eegret_run(*common, "--overrides", overrides)[0] == 0
    assert 3 not in epochs_in(folder).metadata["epoch"].tolist()
    assert (folder / "run/run.json").read_bytes() == stored

    status, output = eegret_run(*common, "--overrides", overrides, "--events", "a")
    assert (status, "another recipe or other epochs" in output) == (1, True)
    status, output = eegret_run(*common, "--force")
    assert (status, "up to date with a person's overrides" in output) == (0, True)
    assert 3 not in epochs_in(folder).metadata["epoch"].tolist()


def test_results_of_another_file_with_the_same_name_are_not_overwritten(tmp_path):
    for seed, site in enumerate("ab"):
        (tmp_path / site).mkdir()
        make_raw(seed, seconds=6).save(tmp_path / site / "x_raw.fif", verbose="error")
    assert eegret_run(tmp_path / "a", "--out", tmp_path / "out", "--force")[0] == 0
    status, output = eegret_run(tmp_path / "b", "--out", tmp_path / "out", "--force")
    assert (status, "results of another file" in output) == (1, True)


@pytest.mark.parametrize(
    "options", [["--recipe", "nope"], ["--tmin", "0"], ["--overrides", "no.json"]]
)
def test_wrong_usage_exits_with_2_before_anything_is_written(tmp_path, options):
    assert eegret_run("x.edf", "--out", tmp_path / "out", *options)[0] == 2
    assert not (tmp_path / "out").exists()


def test_a_study_file_cuts_joins_and_labels_the_recordings_in_a_zip(tmp_path):
    long = make_raw(seconds=40, events=True, blinks=False).set_montage(None)
    long.rename_channels({name: str(n) for n, name in enumerate(long.ch_names[:32], start=1)})
    long.annotations.append([20, 28, 30, 38], 0, ["rest", "end"] * 2)
    files = {
        "P1_all_raw.fif": long,
        **{f"P2_nap{n}_raw.fif": long.copy().crop(0, n - 0.005) for n in (4, 10)},
    }
    with zipfile.ZipFile(tmp_path / "site.zip", "w") as archive:
        for name, raw in files.items():
            raw.save(tmp_path / name, verbose="error")
            archive.write(tmp_path / name, f"north/{name}")
        archive.writestr("north/notes.docx", "")
    (tmp_path / "people.csv").write_text("File;Participant;Bad channels\nP1_all_raw;Q1;T7\n")
    (tmp_path / "study.toml").write_text(STUDY)

    out = tmp_path / "out"
    status, output = eegret_run(
        tmp_path / "site.zip", "--out", out, "--study", tmp_path / "study.toml", "--force"
    )
    assert (status, "notes.docx" in output) == (0, True)
    documents = {f.name: json.loads((f / "decisions.json").read_text()) for f in folders_in(out)}
    assert {d["recording"]["site"] for d in documents.values()} == {"North"}
    with (out / "summary/rejections.csv").open(encoding="utf-8-sig") as file:
        participants = {row["recording"]: row["participant"] for row in csv.DictReader(file)}
    assert participants == {
        "P1_all_raw_oddball": "Q1",
        "P1_all_raw_rest-1": "Q1",
        "P1_all_raw_rest-2": "Q1",
        "P2_nap4_raw": "P2",
    }
    assert epochs_in(out / "P1_all_raw_oddball").event_id == {"any": 1}
    assert epochs_in(out / "P1_all_raw_rest-2").metadata["onset"].tolist() == [30, 32, 34, 36]
    assert "2 files were joined, at 4 s." in [
        f["message"] for f in documents["P2_nap4_raw"]["findings"]
    ]
    t7 = next(d for d in documents["P1_all_raw_rest-1"]["decisions"] if d["target"] == "T7")
    assert t7["verdict"] == "reject"


def test_inspect_describes_even_what_cannot_be_cleaned(tmp_path):
    make_raw(seconds=3, events=True).pick(["Fp1", "VEOG"]).save(
        tmp_path / "x_raw.fif", verbose="error"
    )
    status, output = eegret_run(tmp_path / "x_raw.fif", "--json", command="inspect")
    description = json.loads(output)
    assert status == 0
    assert "cannot_be_cleaned" in [finding["code"] for finding in description.pop("findings")]
    assert description == {
        "format": "FIF",
        "sfreq": 200,
        "seconds": 3,
        "channels": [
            {"name": "Fp1", "type": "eeg", "has_position": True},
            {"name": "VEOG", "type": "eog", "has_position": False},
        ],
        "events": {"left": 1},
    }
    (tmp_path / "y.edf").write_text("Shopping list")
    status, output = eegret_run(tmp_path, command="inspect")
    assert (status, "FIF, 3 s at 200 Hz" in output, "plain text" in output) == (1, True, True)


def test_the_site_whose_folder_is_nearest_takes_a_file():
    sites = [
        Site(name, files, SiteProfile())
        for name, files in [("any", "*"), ("N", "north/*"), ("S", "south/*")]
    ]
    paths = [Path(p) for p in ("/north/study/south/a.edf", "/north/P1/b.edf", "/east/c.edf")]
    plans = plan([Source(path, path) for path in paths], Study([Task("", None)], sites))
    assert [one.about.site for one in plans] == ["S", "N", "any"]


def test_folders_get_more_of_the_path_where_stems_collide():
    paths = [
        "/d/a/s1.edf",
        "/d/b/S1.edf",
        "/d/s2.edf",
        "/d/s2.set",
        "/d/s3.fif.gz",
        "/d/summary.edf",
    ]
    assert folder_names([Path(path) for path in paths], [""] * 6) == [
        "a_s1",
        "b_S1",
        "s2_edf",
        "s2_set",
        "s3",
        "d_summary",
    ]

"""Subsets, repeats, stages and failures of `eegret run`, and the commands beside it."""

import csv
import json
import shutil
from pathlib import Path

import mne
import numpy as np
import pytest
from typer.testing import CliRunner

from eegret.batch import repeating
from eegret.batch.gathering import Source
from eegret.batch.planning import plan
from eegret.batch.selecting import select
from eegret.batch.study import Site, Study, Task
from eegret.batch.summary import write_rejections
from eegret.errors import EegretError, StepError
from eegret.recipes import builtin_files, load_recipe, parse_recipe
from eegret.sites import SiteProfile
from eegret.steps.times.outlying_epochs import OutlyingEpochs
from eegret_server.cli import app
from eegret_server.errors import UsageError
from tests.planted import add_noise, make_raw
from tests.recipes import HIGHPASS, steps_toml

RECIPE = "[peeks]\ncount = 0\n" + steps_toml(
    'flat_channels\nstage = "filter"',
    HIGHPASS,
    'outlying_channels\nstage = "channels"\nz_limit = 8',
    "stop_rule\nmax_bad_share = 0.1",
    "interpolate_channels",
    'outlying_epochs\nstage = "epochs"',
)
STAGE_FILE = "after-channels-raw.fif"


def command(*words):
    return CliRunner().invoke(app, [str(word) for word in words])


def run(*options, source="in", out="out", recipe="mine.toml"):
    """In this process, which spares each call its imports. The summary has its own tests."""
    options = (*["--recipe", recipe] * bool(recipe), *options)
    return command("run", source, "--out", out, "--debug", "--no-summary", *options)


def refusal(result):
    return str(result.exception.__cause__ or result.exception)


def save(name, seed=0, noisy=("T7",)):
    raw = add_noise(make_raw(seed, seconds=12, sfreq=128, events=True), noisy, 90)
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    raw.save(name, overwrite=True, verbose="error")


def rejections(out="out"):
    with Path(out, "summary/rejections.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def epochs_in(folder):
    return mne.read_epochs(Path(folder, "clean-epo.fif"), verbose="error")


@pytest.fixture(autouse=True)
def _workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("EEGRET_CACHE_DIR", str(tmp_path / "cache"))
    # A report costs more than all the rest, and has its own tests.
    monkeypatch.setattr("eegret.batch.results.render_report", lambda *_, **__: "<p>Report")
    Path("mine.toml").write_text(RECIPE)
    save("in/a_raw.fif")


def truncate(name):
    Path(name).write_bytes(Path(name).read_bytes()[:-5000])


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (lambda _: save("in/a_raw.fif", seed=5), []),
        (lambda _: Path("in/a_raw_trials.csv").write_text("side\nnear\n"), []),
        (lambda _: Path("mine.toml").write_text(RECIPE.replace("0.1", "0.2")), []),
        (lambda _: truncate("out/a_raw/clean-epo.fif"), []),
        (lambda _: Path("out/a_raw/report.html").unlink(), []),
        (lambda _: Path("out/a_raw/run/run.json").unlink(), []),
        (lambda _: Path("out/a_raw/run/receipt.json").write_text("{"), []),
        (lambda patch: patch.setattr(repeating, "code_fingerprint", lambda: "newer"), []),
        (lambda _: None, ["--line-freq", 60]),
        (lambda _: None, ["--events", "left"]),
    ],
)
def test_a_repeat_redoes_a_recording_only_if_something_changed(monkeypatch, change, options):
    run()
    change(monkeypatch)
    assert "a_raw: rated" in run(*options).output
    written = Path("out/a_raw/clean-epo.fif").stat().st_mtime_ns
    repeat = run(*options)
    assert (repeat.exit_code, "a_raw: up to date" in repeat.output) == (0, True)
    assert Path("out/a_raw/clean-epo.fif").stat().st_mtime_ns == written


def test_the_cache_spares_the_steps_before_a_change_and_can_be_cleared():
    assert "reused" not in run("--no-cache").output
    assert not Path("cache").exists()
    assert "reused" not in run("--overwrite").output
    Path("mine.toml").write_text(RECIPE.replace("0.1", "0.2"))
    assert "3 steps reused from the cache" in run().output
    assert "participants' signals" in command("cache").output
    assert f"{Path.cwd() / 'cache'}: 0.0 MB of at most 5.0 GB" in command("cache", "--clear").output
    assert "reused" not in run("--overwrite").output


def test_a_held_back_recording_is_never_up_to_date_and_its_stop_carries_over():
    save("in/a_raw.fif", noisy=["T7", "T8", "Pz", "F4"])
    assert [run().exit_code for _ in range(2)] == [1, 1]
    assert run("--until-stage", "channels", out="first").exit_code == 0
    resumed = run("--from-stage", "epochs", source="first", out="second")
    assert (resumed.exit_code, "stopped" in resumed.output) == (1, True)
    assert not Path("second/a_raw/clean-epo.fif").exists()


def test_overrides_outlive_overwriting_an_upgrade_and_damage(monkeypatch):
    Path("o.json").write_text('[{"kind": "epoch", "target": "2", "verdict": "reject"}]')
    run()
    run("--overrides", "o.json")
    monkeypatch.setattr(repeating, "code_fingerprint", lambda: "newer")
    kept = run("--overwrite")
    assert (kept.exit_code, "up to date with a person's overrides" in kept.output) == (0, True)

    Path("out/a_raw/decisions.json").write_text("")
    assert "holds a person's overrides" in refusal(run("--overwrite"))
    assert run("--overrides", "out/a_raw/run/overrides.json").exit_code == 0
    assert 2 not in epochs_in("out/a_raw").metadata["epoch"].tolist()
    assert json.loads(Path("out/a_raw/decisions.json").read_bytes())["decisions"]


def test_the_first_runs_folder_is_all_that_resuming_needs():
    save("in/sub-07_task-go_raw.fif", seed=1)
    run("--events", "left,right")
    run("--events", "left,right", "--until-stage", "filter", out="first")
    run("--events", "left,right", "--until-stage", "channels", out="first")
    assert not list(Path("first").rglob("clean-epo.fif"))
    assert "T7" in mne.io.read_info(f"first/a_raw/{STAGE_FILE}", verbose="error")["bads"]

    resumed = run("--from-stage", "Epochs", source="first", out="second", recipe=None)
    assert (resumed.exit_code, "Ignoring" in resumed.output) == (0, False)
    assert rejections("second") == rejections("out")
    assert rejections("second")[-1]["participant"] == "07"
    for name in ("a_raw", "sub-07_task-go_raw"):
        ours, whole = epochs_in(f"second/{name}"), epochs_in(f"out/{name}")
        assert ours.metadata.equals(whole.metadata)
        np.testing.assert_allclose(ours.get_data(), whole.get_data(), atol=1e-10)

    alone = run("--from-stage", "epochs", source=f"first/a_raw/{STAGE_FILE}", out="second")
    assert "a_raw: up to date" in alone.output
    in_place = run("--from-stage", "epochs", source=f"first/a_raw/{STAGE_FILE}", out="first")
    assert "holds the earlier stages" in refusal(in_place)


def test_a_partial_run_destroys_neither_finished_results_nor_edits():
    run()
    assert "holds finished results" in refusal(run("--until-stage", "channels"))
    assert run("--until-stage", "channels", "--overwrite").exit_code == 0
    assert not Path("out/a_raw/clean-epo.fif").exists()

    file = Path("out/a_raw", STAGE_FILE)
    truncate(file)
    assert f"wrote {STAGE_FILE}" in run("--until-stage", "channels").output
    raw = mne.io.read_raw_fif(file, preload=True, verbose="error")
    raw.info["bads"].append("F4")
    raw.save(file, overwrite=True, verbose="error")
    assert "up to date" in run("--until-stage", "channels").output
    assert "may have been edited" in refusal(run("--until-stage", "channels", "--line-freq", 60))
    assert "F4" in mne.io.read_info(file, verbose="error")["bads"]


def test_an_edited_copy_beside_the_exported_signal_gets_a_folder_of_its_own():
    run("--until-stage", "channels", out="first")
    shutil.copy(f"first/a_raw/{STAGE_FILE}", "first/a_raw/edited_raw.fif")
    run("--from-stage", "epochs", source="first")
    assert {row["recording"] for row in rejections()} == {
        "a_raw_after-channels-raw",
        "a_raw_edited_raw",
    }


def test_the_rejections_table_covers_every_folder_and_holds_no_formula():
    save("in/=1+1_raw.fif", noisy=["T7", "T8", "Pz", "F4"])
    run("--only", "a_raw")
    assert {row["recording"] for row in rejections()} == {"a_raw"}
    run("--only", "name==1*", "--force")
    rows = {row["recording"]: row for row in rejections() if row["step"] == "outlying_channels"}
    decisions = json.loads(Path("out/a_raw/decisions.json").read_bytes())["decisions"]
    n_bad = sum(d["kind"] == "channel" and d["verdict"] == "reject" for d in decisions)
    row = rows["a_raw"]
    assert (row["kind"], int(row["count"]), row["warning"]) == ("channel", n_bad, "")
    assert float(row["share"]) == n_bad / 32 > 0
    assert "over 10%" in rows["'=1+1_raw"]["warning"]


def test_the_table_says_which_rows_a_failed_try_left_standing(monkeypatch):
    run()
    with monkeypatch.context() as patch:
        patch.setattr(OutlyingEpochs, "detect", lambda *_: 1 / 0)
        save("in/a_raw.fif", seed=5)
        run()
    write_rejections(Path("out"))
    assert {row["recording"] for row in rejections() if row["outdated"]} == {"a_raw"}
    run()
    assert not any(row["outdated"] for row in rejections())


def test_a_failure_is_logged_with_its_step_and_debug_raises_it(monkeypatch):
    monkeypatch.setattr(OutlyingEpochs, "detect", lambda *_: 1 / 0)
    result = run()
    assert "a_raw: failed in the step outlying_epochs" in result.output
    assert isinstance(result.exception.__cause__, StepError)
    log = Path("out/summary/log.txt").read_text(encoding="utf-8")
    assert "a_raw: failed in the step outlying_epochs" in log
    assert "ZeroDivisionError: division by zero" in log
    assert "Traceback" in log


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--until-stage", "chanels"], "Did you mean channels"),
        (["--from-stage", "epochs", "--until-stage", "filter"], "Swap the two"),
        (["--only", "a_rwa"], "Did you mean a_raw"),
    ],
)
def test_wrong_stages_and_patterns_are_wrong_usage(options, message):
    result = run(*options)
    assert isinstance(result.exception, UsageError)
    assert message in str(result.exception)
    assert not list(Path().glob("out/*"))


def planned():
    paths = [Path(f"/{site}/sub-{n}_ses-{s}.edf") for site in "NS" for n in (1, 2) for s in "ab"]
    sites = [Site(name, f"{name}/*", SiteProfile()) for name in "NS"]
    return plan([Source(path, path) for path in paths], Study([Task("rest", None)], sites))


@pytest.mark.parametrize(
    ("only", "names"),
    [
        (["n_sub-1_ses-a"], ["N_sub-1_ses-a"]),
        (["sub-2_ses-b.edf"], ["N_sub-2_ses-b", "S_sub-2_ses-b"]),
        (["site=s", "participant=1,2", "Session = a"], ["S_sub-1_ses-a", "S_sub-2_ses-a"]),
        (["N*1*a", "S_sub-2*b", "task=rest"], ["N_sub-1_ses-a", "S_sub-2_ses-b"]),
    ],
)
def test_a_subset_keeps_the_folder_names_of_the_whole_batch(only, names):
    assert [one.name for one in select(planned(), only)] == names


@pytest.mark.parametrize(
    ("only", "message"),
    [
        (["participant=1,3"], 'participant fits "3". Choose from 1 and 2'),
        (["sub-1"], r'Did you mean "\*sub-1\*"'),
        (["sight=N"], "Did you mean site"),
        (["site=N", "name=S_*"], "at once"),
    ],
)
def test_a_pattern_that_fits_nothing_is_an_error(only, message):
    with pytest.raises(EegretError, match=message):
        select(planned(), only)


def test_recipes_are_listed_printed_and_checked():
    listed = command("recipes").output
    assert all(f"\n{name}" in f"\n{listed}" for name in builtin_files())
    assert "Stages: filter, channels, epochs, components, cells" in listed
    assert parse_recipe(command("recipes", "APP").stdout, "app") == load_recipe("app")

    Path("branch.toml").write_text('extends = "mine"\n[[changes]]\nstep = "iir_filter"\norder = 2')
    resolved = parse_recipe(command("recipes", "branch.toml").stdout, "other")
    assert resolved.steps == load_recipe("branch.toml").steps
    Path("mine.toml").write_text(RECIPE.replace("stop_rule", "stop_rlue"))
    for result in (command("recipes", "branch.toml"), run(recipe="branch.toml")):
        assert isinstance(result.exception, UsageError)
        assert "mine.toml: Step 4: there is no step named stop_rlue" in str(result.exception)


def test_steps_are_listed_with_their_parameters():
    assert "Find flat channels" in command("steps").output
    assert "limit_uv = 0.001  # number, above 0" in command("steps", "flat_channels").output
    assert "Did you mean notch" in str(command("steps", "ntoch").exception)


@pytest.mark.parametrize(
    "newer", ["a_raw/run/receipt.json", "a_raw/decisions.json", "summary/.work/ledger.json"]
)
def test_what_a_newer_eegret_wrote_is_not_written_over(newer):
    run()
    file = Path("out", newer)
    file.write_text(text := json.dumps(json.loads(file.read_text()) | {"format": 2, "new": 1}))
    assert "from a newer Eegret" in refusal(run("--overwrite"))
    assert file.read_text() == text

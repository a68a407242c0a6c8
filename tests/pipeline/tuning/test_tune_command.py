"""`eegret tune`, in this process, which saves the imports."""

import pandas as pd
import pytest
from typer.testing import CliRunner

from eegret.recipes import load_recipe
from eegret_server.cli import app
from eegret_server.errors import UsageError
from tests.planted import make_raw
from tests.recipes import HIGHPASS, steps_toml


def tune(*arguments):
    return CliRunner().invoke(app, ["tune", "a_raw.fif", "--out", "out", *arguments])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    make_raw(seconds=40, sfreq=128, blinks=False).save("a_raw.fif", verbose="error")
    for name, limit in {"blind": 9000, "broken": 1}.items():
        text = steps_toml(HIGHPASS, f"epoch_amplitude\nlimit_uv = {limit}")
        (tmp_path / f"{name}.toml").write_text(text)
    return tmp_path


def test_a_sweep_writes_its_curve_its_page_and_a_recipe_that_extends_the_original(folder):
    sweep = "--recipe", "blind.toml", "--sweep", "epoch_amplitude.limit_uv", "--values", "100"
    done = tune(*sweep, "--plantings", "4")
    assert done.exit_code == 0
    assert "is 100, where blind has 9000" in done.stdout
    assert pd.read_csv("out/sweep.csv").is_best.tolist() == [True, False]
    assert "Plotly.newPlot" in (folder / "out/sweep.html").read_text(encoding="utf-8")
    tuned = load_recipe("out/tuned.toml")
    assert (tuned.extends, tuned.steps[1].parameters["limit_uv"]) == ("blind", 100)
    assert "already holds sweep.csv" in str(tune(*sweep).exception)


def test_a_ranking_lists_a_failed_recipe_and_ends_with_status_1():
    done = tune("--recipe", "broken.toml", "--recipe", "blind.toml", "--plantings", "1")
    assert done.exit_code == 1
    assert "broken failed." in done.stdout
    assert pd.read_csv("out/ranking.csv").recipe.tolist() == ["blind", "broken"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--values 1,2", "Add --sweep"),
        ("--recipe faster --recipe app --sweep faster_epochs", "takes one recipe"),
        ("--recipe faster --sweep faster_epochs --values 2,x", "takes numbers"),
        ("--recipe faster --sweep faster_epochs --values 2,nan", "finite"),
        ("--recipe faster --sweep faster_epochs --plant blink", "Did you mean blinks"),
    ],
)
def test_wrong_usage_is_refused_before_anything_is_made(folder, arguments, message):
    error = tune(*arguments.split()).exception
    assert isinstance(error, UsageError)
    assert message in str(error)
    assert not (folder / "out").exists()

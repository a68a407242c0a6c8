"""Nothing that was promised is gone, and each kind of check can fail."""

from types import SimpleNamespace
from typing import Literal

import pytest
import typer
from fastapi import FastAPI
from pydantic import create_model

from eegret.steps.documentation import describe_catalogue
from eegret_server.settings import Settings
from tests.compatibility import interfaces as of
from tests.compatibility.interfaces import SNAPSHOT, as_text, breaks, from_text


@pytest.fixture(scope="module")
def promised():
    return from_text(SNAPSHOT.read_text(encoding="utf-8"))


def test_every_promise_is_kept(promised):
    assert as_text(promised) == SNAPSHOT.read_text(encoding="utf-8")
    assert list(breaks(promised, of.interfaces())) == []


def assert_breaks(old, new, expected):
    found = list(breaks(from_text(as_text(old)), new))
    assert any(expected in one for one in found) if expected else not found, found


def api(path="/a", body=None, answer=None, query=lambda limit=1: None):
    app = FastAPI()
    new = create_model("New", **(body or {"name": (str, ...)}))
    shown = create_model("Shown", **(answer or {"state": (Literal["on", "off"], ...)}))

    @app.post(path)
    def make(new: new) -> list[shown]: ...

    app.get("/b")(query)
    return of.of_api(app.openapi())


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"path": "/c"}, "POST /a is gone"),
        ({"query": lambda: None}, "query limit is gone"),
        ({"query": lambda limit: None}, "query limit is newly required"),
        ({"query": lambda limit=1, order=None: None}, None),
        ({"body": {"title": (str, "")}}, ".name is gone"),
        ({"body": {"name": (int, ...)}}, ".name > string is gone"),
        ({"body": {"name": (str, ...), "site": (str, ...)}}, ".site is newly required"),
        ({"body": {"name": (str | None, None), "site": (str, "")}}, None),
        ({"answer": {"other": (int, ...)}}, "[] > .state is gone"),
        ({"answer": {"state": (Literal["on"], ...)}}, '.state > "off" is gone'),
        ({"answer": {"state": (Literal["on", "off", "odd"], ...), "more": (int, ...)}}, None),
    ],
)
def test_a_change_of_the_api(change, expected):
    assert_breaks(api(), api(**change), expected)


def command(function):
    app = typer.Typer(add_completion=False)
    app.command("run")(function)
    return of.of_command(app)


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda path: None, "--out is gone"),
        (lambda out="x": None, "argument 1 is gone"),
        (lambda path, more, out="x": None, "argument 2 is newly required"),
        (lambda file, out="x", jobs="1": None, None),
    ],
)
def test_a_change_of_a_command(function, expected):
    assert_breaks(command(lambda path, out="x": None), command(function), expected)


def module(**names):
    return of.of_module(SimpleNamespace(__all__=list(names), **names))


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ({"clean": lambda data, order=2: None}, "run is gone"),
        ({"run": lambda data: None}, "run > order is gone"),
        ({"run": lambda data, *, order=2: None}, "position 2 is gone"),
        ({"run": lambda data, order=3: None}, "default 2 is gone"),
        ({"run": lambda data, order=2, *, seed: None}, "seed is newly required"),
        ({"run": lambda data=None, order=2, seed=0: None, "clean": lambda run: None}, None),
    ],
)
def test_a_change_in_python(names, expected):
    assert_breaks(module(run=lambda data, order=2: None), module(**names), expected)


def test_a_step_or_a_parameter_that_is_taken_away(promised):
    catalogue = describe_catalogue()
    steps = [
        step.model_copy(update={"parameters": ()}) if step.name == "iir_filter" else step
        for step in catalogue.steps
        if step.name != "notch"
    ]
    changed = of.of_steps(catalogue.model_copy(update={"steps": steps}))
    assert_breaks(promised["steps"], changed, "notch is gone")
    assert_breaks(promised["steps"], changed, "iir_filter > highpass_hz is gone")
    assert_breaks(changed, promised["steps"], None)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"delay": (int, 1)}, "delay > default 0 is gone"),
        ({"delay": (int, 0), "gain": (int, ...)}, "gain is newly required"),
        ({"delay": (int, 0), "gain": (int, 1)}, None),
    ],
)
def test_a_change_of_what_a_digest_leaves_out(fields, expected):
    old, new = (
        of.of_defaults(create_model("Site", **one)) for one in ({"delay": (int, 0)}, fields)
    )
    assert_breaks(old, new, expected)


def test_a_setting_that_is_taken_away(promised, monkeypatch):
    monkeypatch.delitem(Settings.model_fields, "broker_url")
    assert_breaks(promised["settings"], of.of_settings(), "EEGRET_BROKER_URL is gone")

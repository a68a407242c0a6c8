import json
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from itertools import pairwise

import mne
import numpy as np
import pytest
from sqlalchemy import select

import eegret
from eegret import viewing
from eegret.channels import MIN_CHANNELS
from eegret_server.reviews import views
from eegret_server.reviews.models import ReviewRow
from eegret_server.runs.models import DecisionRow, RunRow
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import decisions, get, override, problem


@pytest.fixture
def kept(small_run):
    """The targets that the machine kept, by kind."""
    return lambda kind: [
        d.target for d in small_run.decisions if (d.kind, d.verdict) == (kind, "keep")
    ]


def epochs_kept(api, run):
    return get(api, f"{run}/measures")["counts"]["epochs"]["kept"]


@BOTH_DATABASES
def test_decisions_gfp_and_spectra_are_in_the_database(api, store, run):
    with store.read() as session:
        rows = {
            (r.kind, r.target): (r.verdict, r.evidence)
            for r in session.scalars(select(DecisionRow))
        }
        stored = session.scalar(select(RunRow.measures))
    assert rows == {key: (d["verdict"], d["evidence"]) for key, d in decisions(api, run).items()}
    assert stored == get(api, f"{run}/measures")
    assert stored.keys() >= {"format", "gfp", "spectrum", "figures"}


@BOTH_DATABASES
def test_an_override_is_kept_with_who_when_why_and_what_it_replaced(api, run, kept):
    channel, before = kept("channel")[0], decisions(api, run)
    first = override(api, run, "channel", channel.lower(), "reject", note="<b>noisy</b>").json()
    assert first.items() >= {"target": channel, "by": "admin", "replaced": "keep"}.items()
    assert datetime.fromisoformat(first["created_at"]).tzinfo is not None

    after = decisions(api, run)
    assert [key for key in after if after[key] != before[key]] == [("channel", channel)]
    assert after["channel", channel].items() >= {"by": "admin", "note": "<b>noisy</b>"}.items()

    second = override(api, run, "channel", channel, "reset").json()
    assert second["replaced"] == "reject"
    assert get(api, f"{run}/overrides")["items"] == [first, second]
    assert decisions(api, run) == before


@BOTH_DATABASES
def test_an_override_that_cannot_apply_is_refused_and_not_kept(api, run):
    assert "Nowhere" in problem(override(api, run, "channel", "Nowhere", "reject"), 422)
    assert "9999" in problem(override(api, run, "epoch", "9999", "reject"), 422)
    assert "verdict" in problem(override(api, run, "epoch", "0", "toggle"), 422)
    assert "NUL" in problem(override(api, run, "epoch", "0", "reject", note="\0"), 422)
    assert "by" in problem(override(api, run, "epoch", "0", "reject", by="machine"), 422)
    assert get(api, f"{run}/overrides")["items"] == []


@BOTH_DATABASES
def test_simultaneous_overrides_form_one_consistent_history(api, run, kept):
    epoch = kept("epoch")[0]
    with ThreadPoolExecutor(6) as pool:
        answers = list(
            pool.map(lambda v: override(api, run, "epoch", epoch, v), ["reject", "keep"] * 6)
        )
    history = get(api, f"{run}/overrides")["items"]
    assert {record["id"] for record in history} == {answer.json()["id"] for answer in answers}
    assert all(later["replaced"] == earlier["verdict"] for earlier, later in pairwise(history))


@BOTH_DATABASES
def test_overrides_that_are_each_fine_cannot_together_break_a_review(api, run, kept):
    with ThreadPoolExecutor(4) as pool:
        answers = list(
            pool.map(lambda c: override(api, run, "channel", c, "reject"), kept("channel"))
        )
    assert sum(answer.status_code == 422 for answer in answers) == MIN_CHANNELS
    assert get(api, f"{run}/measures")["counts"]["channels"]["kept"] == MIN_CHANNELS


def test_each_person_has_their_own_review(api, new_user, run, kept):
    other, before = new_user("other", is_admin=True), decisions(api, run)
    override(api, run, "epoch", kept("epoch")[0], "reject").raise_for_status()
    assert decisions(other, run) == before
    assert get(other, f"{run}/overrides")["items"] == []
    assert epochs_kept(other, run) == epochs_kept(api, run) + 1


def test_every_view_follows_an_override_and_a_reset(api, run, kept, small_run):
    def everything():
        paths = ("decisions", "measures", "figures", "traces")
        return {path: get(api, f"{run}/{path}", start=1, stop=3) for path in paths}

    before, component = everything(), kept("component")[0]
    override(api, run, "component", component, "reject").raise_for_status()
    after = everything()
    assert [path for path in before if before[path] == after[path]] == []
    cleaned = eegret.clean(
        small_run, [{"kind": "component", "target": component, "verdict": "reject"}]
    )
    assert after["traces"] == viewing.traces(cleaned, 1, 3).model_dump(mode="json")
    assert after["measures"] == eegret.measure(cleaned).model_dump(mode="json")

    override(api, run, "component", component, "reset").raise_for_status()
    assert everything() == before


@BOTH_DATABASES
def test_measures_are_stored_against_their_revision(api, store, run, kept):
    for revision, epoch in enumerate(kept("epoch")[:2], 1):
        override(api, run, "epoch", epoch, "reject").raise_for_status()
        measures = get(api, f"{run}/measures")
        assert measures["counts"]["epochs"]["kept"] == len(kept("epoch")) - revision
        assert get(api, f"{run}/measures") == measures
        with store.read() as session:
            review = session.scalar(select(ReviewRow))
            assert (review.measured_revision, review.measures) == (revision, measures)


def test_an_override_made_during_a_measurement_is_not_lost(api, run, kept, monkeypatch):
    def measure_while_another_tab_overrides(cleaned):
        monkeypatch.undo()
        override(api, run, "epoch", kept("epoch")[1], "reject").raise_for_status()
        return eegret.measure(cleaned)

    override(api, run, "epoch", kept("epoch")[0], "reject").raise_for_status()
    monkeypatch.setattr(views, "measure", measure_while_another_tab_overrides)
    assert epochs_kept(api, run) == len(kept("epoch")) - 1
    assert epochs_kept(api, run) == len(kept("epoch")) - 2


def test_the_outline_and_the_maps_name_the_decisions_targets(api, run):
    def targets(kind):
        return [target for its_kind, target in decisions(api, run) if its_kind == kind]

    assert [epoch["target"] for epoch in get(api, f"{run}/outline")["epochs"]] == targets("epoch")
    assert [map["target"] for map in get(api, f"{run}/components")["items"]] == targets("component")


def test_a_bad_window_of_traces_is_refused(api, run):
    for query in (
        "start=nan&stop=1",
        "start=0&stop=inf",
        "start=3&stop=1",
        "start=1e300&stop=1e308",
        "start=0&stop=1&points=0",
        "start=0&stop=1&component=none",
        "start=0&stop=1&channel=none",
        "start=0&stop=1&preview=ica1:999",
    ):
        problem(api.get(f"{run}/traces?{query}"), 422)


def test_the_downloads_hold_the_callers_review(api, store, run, kept, small_run, tmp_path):
    override(
        api, run, "component", kept("component")[0], "reject", note="odd map"
    ).raise_for_status()
    overrides = json.loads(api.get(f"{run}/overrides.json").content)
    assert [bool(o["map"]) for o in overrides] == [True]

    response = api.get(f"{run}/clean-epo.fif")
    assert response.headers["Content-Disposition"] == 'attachment; filename="R-0001_clean-epo.fif"'
    (tmp_path / "a-epo.fif").write_bytes(response.content)
    expected = eegret.clean(small_run, overrides).epochs.get_data()
    np.testing.assert_allclose(
        mne.read_epochs(tmp_path / "a-epo.fif").get_data(), expected, rtol=1e-6
    )

    report = api.get(f"{run}/report.html").text
    assert "R-0001" in report
    assert "odd map" in report


def test_with_no_epoch_kept_the_download_says_so_and_the_views_go_on(api, store, run):
    override(api, run, "span", "0-40", "reject").raise_for_status()
    assert "epoch" in problem(api.get(f"{run}/clean-epo.fif"), 422)
    assert list(store.scratch.glob("download-*")) == []
    assert epochs_kept(api, run) == 0
    assert get(api, f"{run}/figures").keys() == {"gfp", "spectrum"}

import pytest

import eegret
from eegret.measures.rating import DEFAULT_CUTOFFS
from eegret_server.runs.models import RunRow
from eegret_server.studies.supervision import Supervision
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import column, get, override, problem, ready_run, sign
from tests.planted import add_noise, make_raw

STRICT = {"oha": {"good": 0, "bad": 1}}


def supervise(api, study, **changes):
    api.patch(f"/studies/{study}", json=changes).raise_for_status()
    return [(one["state"], one["reason"]) for one in column(api, study, "review")]


@BOTH_DATABASES
def test_each_mode_sends_its_own_recordings_to_a_person(api, study, run):
    doubtful = {"mode": "doubtful", "audit_share": 0}
    assert supervise(api, study) == [("to_review", "everything")]
    assert supervise(api, study, supervision=doubtful) == [("accepted", None)]
    audited = doubtful | {"audit_share": 1}
    assert supervise(api, study, supervision=audited) == [("to_review", "audit")]
    assert supervise(api, study, supervision=doubtful, cutoffs=STRICT) == [("to_review", "rating")]
    assert supervise(api, study, supervision={"mode": "automatic"}) == [("accepted", None)]


def test_the_machines_acceptance_names_no_person_and_is_no_signature(api, study, run):
    supervise(api, study, supervision={"mode": "automatic"})
    [review] = column(api, study, "review")
    assert (review["by"], review["verdict"]) == (None, None)
    assert get(api, f"{run}/review")["signatures"] == []

    override(api, run, "epoch", "3", "reject").raise_for_status()
    assert supervise(api, study) == [("in_review", None)]
    sign(api, run).raise_for_status()
    assert supervise(api, study) == [("signed", None)]


@pytest.mark.filterwarnings("ignore::eegret.errors.StopRuleWarning")
@pytest.mark.parametrize("code", ["few_channels", "stop"])
def test_a_run_outside_its_methods_limits_always_goes_to_a_person(api, store, study, code):
    raw = make_raw(seconds=30)
    if code == "stop":
        add_noise(raw, ["T7", "T8", "Oz"], 60)
    else:
        raw.pick(raw.ch_names[::2])
    run = eegret.run(eegret.read(raw), "app")
    assert any(code in (finding.code, finding.level) for finding in run.findings)
    ready_run(api, store, study, run)
    assert supervise(api, study, supervision={"mode": "automatic"}) == [("to_review", "limits")]


def good_run(number, time_kept=1.0):
    figures = {"time_kept": time_kept}
    return RunRow(recording_id=str(number), rating="good", outside_limits=False, figures=figures)


def test_a_good_rating_of_very_little_time_is_not_accepted():
    supervision = Supervision(mode="doubtful", audit_share=0)
    reasons = [supervision.reason(good_run(0, kept), DEFAULT_CUTOFFS) for kept in (0.49, 0.5)]
    assert reasons == ["time_kept", None]


def test_the_audit_takes_its_share_and_a_larger_share_only_adds():
    runs = list(map(good_run, range(2000)))
    tenth, third = (
        {
            run
            for run in runs
            if Supervision(mode="doubtful", audit_share=share).reason(run, DEFAULT_CUTOFFS)
        }
        for share in (0.1, 0.3)
    )
    assert tenth < third
    assert (len(tenth), len(third)) == pytest.approx((200, 600), rel=0.15)


def test_new_cut_offs_rate_old_and_new_runs_alike(api, store, study, run, small_run):
    assert column(api, study, "rating") == ["good"]
    supervise(api, study, cutoffs=STRICT)
    ready_run(api, store, study, small_run)
    assert column(api, study, "rating") == ["ok", "ok"]
    assert get(api, f"{run}/measures")["rating"] == "ok"
    override(api, run, "epoch", "3", "reject").raise_for_status()
    assert get(api, f"{run}/measures")["rating"] == "ok"


def test_cut_offs_in_the_wrong_order_are_refused(api, study):
    wrong = {"cutoffs": {"rbc": {"good": 0.4, "bad": 0.2}}}
    assert "RBC" in problem(api.patch(f"/studies/{study}", json=wrong), 422)


def test_a_sites_figures_are_those_of_its_other_recordings(api, store, study, run, small_run):
    assert get(api, f"{run}/site-figures")["figures"]["oha"] == []
    other = ready_run(api, store, study, small_run)
    [oha] = (f["after"] for f in get(api, f"{other}/measures")["figures"] if f["name"] == "oha")
    assert get(api, f"{run}/site-figures")["figures"]["oha"] == [oha]

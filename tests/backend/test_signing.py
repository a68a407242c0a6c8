import eegret
from eegret.reviewing.fingerprints import fingerprint
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import column, get, override, problem, sign


def status(api, study):
    [review] = column(api, study, "review")
    return review["state"], review["verdict"], review["by"]


@BOTH_DATABASES
def test_a_signature_holds_verdict_reviewer_time_and_hash(api, study, run, small_run):
    assert status(api, study) == ("to_review", None, None)
    override(api, run, "epoch", "3", "reject").raise_for_status()
    assert status(api, study) == ("in_review", None, "admin")

    signature = sign(api, run, "ok", seconds=41.5, revision=1, note="Drowsy.").json()
    cleaned = eegret.clean(small_run, [{"kind": "epoch", "target": "3", "verdict": "reject"}])
    expected = {"by": "admin", "verdict": "ok", "seconds": 41.5, "sha256": fingerprint(cleaned)}
    assert signature.items() >= expected.items()
    assert get(api, f"{run}/review")["signature"] == signature
    assert status(api, study) == ("signed", "ok", "admin")


@BOTH_DATABASES
def test_a_later_override_reopens_the_review_and_the_signature_stays_on_record(api, study, run):
    first = sign(api, run).json()
    override(api, run, "epoch", "3", "reject").raise_for_status()
    assert status(api, study) == ("in_review", None, "admin")
    assert sign(api, run).json()["sha256"] != first["sha256"]
    api.post(f"{run}/undo").raise_for_status()
    assert sign(api, run).json()["sha256"] == first["sha256"]
    sign(api, run, "bad").raise_for_status()
    api.delete(f"{run}/signature").raise_for_status()

    review = get(api, f"{run}/review")
    endings = [one["ended_by"] for one in review["signatures"]]
    assert endings == ["override", "override", "signature", "reopening"]
    assert review["signature"] is None


def test_what_another_tab_changed_unseen_is_not_signed(api, study, run):
    override(api, run, "epoch", "3", "reject").raise_for_status()
    assert "another tab" in problem(sign(api, run, revision=0), 409)
    assert status(api, study)[0] == "in_review"


def test_signing_twice_alike_makes_one_signature(api, run):
    assert sign(api, run).json() == sign(api, run).json()


def test_another_persons_override_reopens_nothing(api, colleague, study, run):
    signature = sign(api, run).json()
    override(colleague, run, "epoch", "3", "reject").raise_for_status()
    problem(colleague.delete(f"{run}/signature"), 409)
    assert get(api, f"{run}/review")["signature"] == signature
    assert status(colleague, study) == ("signed", "good", "admin")


def test_the_final_review_can_be_downloaded_while_its_recording_is_cleaned_again(api, study, run):
    override(api, run, "channel", "Cz", "reject").raise_for_status()
    sign(api, run).raise_for_status()
    [recording] = get(api, f"/studies/{study}/recordings")["items"]
    api.post(f"/recordings/{recording['id']}/retry").raise_for_status()
    [signed] = get(api, f"/recordings/{recording['id']}/overrides.json")
    assert (get(api, f"/recordings/{recording['id']}")["status"], signed["target"]) == (
        "queued",
        "Cz",
    )

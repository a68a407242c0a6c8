import csv
import io

from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import change, get, override, problem, sign, upload_one


def entries(api, path, **choice):
    items = reversed(get(api, path, **choice)["items"])
    return [(one["by"], one["event"], one["recording"], one["detail"]) for one in items]


@BOTH_DATABASES
def test_the_log_has_uploads_downloads_overrides_signatures_and_access(api, study, run, colleague):
    override(colleague, run, "channel", "Cz", "reject", note="Private.").raise_for_status()
    problem(change(colleague, run, ("channel", "Cq", "reject")), 422)
    colleague.post(f"{run}/undo").raise_for_status()
    sha256 = sign(colleague, run, "ok").json()["sha256"]
    colleague.delete(f"{run}/signature").raise_for_status()
    colleague.get(f"{run}/overrides.json").raise_for_status()
    user_id = get(colleague, "/session")["id"]
    api.patch(f"/users/{user_id}", json={"disabled": True}).raise_for_status()
    api.delete(f"/studies/{study}/members/{user_id}").raise_for_status()

    assert entries(api, f"/studies/{study}/audit") == [
        ("admin", "member_added", None, "admin as coordinator"),
        ("admin", "upload", "R-0001", "for no named site"),
        ("admin", "member_added", None, "colleague as reviewer"),
        ("colleague", "override", "R-0001", "reject channel Cz"),
        ("colleague", "override", "R-0001", "undo: reset channel Cz"),
        ("colleague", "signature", "R-0001", f"ok, SHA-256 {sha256}"),
        ("colleague", "reopening", "R-0001", ""),
        ("colleague", "download", "R-0001", "overrides.json"),
        ("admin", "account_changed", None, "colleague: disabled"),
        ("admin", "member_removed", None, "colleague"),
    ]
    assert [event for _, event, *_ in entries(api, "/audit")][-2:] == [
        "token_made",
        "account_changed",
    ]


def test_the_log_has_what_a_join_or_a_tasks_deletion_retires(api, study):
    parts = [upload_one(api, study, f"{name}.edf", name.encode()) for name in "ab"]
    joined = api.post(f"/studies/{study}/joins", json={"recording_ids": parts}).json()
    api.delete(f"/tasks/{joined['task_id']}").raise_for_status()
    assert entries(api, f"/studies/{study}/audit", event="retirement") == [
        ("admin", "retirement", "R-0001", "joined into R-0003"),
        ("admin", "retirement", "R-0002", "joined into R-0003"),
        ("admin", "retirement", "R-0003", "its task was deleted"),
    ]


def test_the_log_is_filtered_and_paged(api, study):
    for name in "abc":
        upload_one(api, study, f"{name}.edf", name.encode())
    log = f"/studies/{study}/audit"
    first = get(api, log, event="upload", limit=2)
    second = get(api, log, event="upload", limit=2, cursor=first["next"])
    codes = [one["recording"] for one in first["items"] + second["items"]]
    assert (codes, second["next"]) == (["R-0003", "R-0002", "R-0001"], None)
    assert len(entries(api, log, recording="r-0002", by="Admin")) == 1
    assert entries(api, log, by="nobody") == []


def test_the_export_holds_the_whole_log_and_tells_of_itself(api, study):
    upload_one(api, study, site='Besançon, "east"')
    text = api.get(f"/studies/{study}/audit.csv").content.decode("utf-8-sig")
    rows = [(row["event"], row["detail"]) for row in csv.DictReader(io.StringIO(text))]
    assert rows == [
        ("download", "audit.csv"),
        ("upload", 'for Besançon, "east"'),
        ("member_added", "admin as coordinator"),
    ]

"""Analyses, groups, the cases of a study, and its live results. Jobs run in this process."""

import csv
import io
import os
import tempfile
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import eegret
from eegret.findings import Finding
from eegret_server.groups.parsing import read_groups
from eegret_server.jobs import service as jobs
from eegret_server.results.cases import study_cases
from eegret_server.studies.models import StudyRow
from eegret_server.zipping import zipped
from eegret_worker.child import perform
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    add_task,
    column,
    correct,
    edit_first_task,
    get,
    hold,
    override,
    problem,
    publish,
    ready_run,
    save_recipe,
    sign,
    start_session,
    try_recipe,
    upload_one,
)
from tests.planted import make_raw
from tests.recipes import HIGHPASS, recipe_of, steps_toml

REST = {"kind": "rest", "name": "Alpha", "segment_s": 1, "event_related": True}
EVERYONE = {"include": {"verdicts": ["good", "ok", "bad"]}}


@pytest.fixture(scope="module")
def oddball():
    """A run with 7 trials."""
    raw = make_raw(seconds=12, sfreq=100, events=True, blinks=False)
    recipe = recipe_of(HIGHPASS, "epoch_amplitude").with_epochs(["left", "right"], -0.2, 0.6)
    return eegret.run(eegret.read(raw), recipe)


@pytest.fixture
def base(study):
    return f"/studies/{study}"


@pytest.fixture
def ready(api, store, study, oddball):
    def ready(participant, **fields):
        return ready_run(api, store, study, oddball, path=f"sub-{participant}.edf", **fields)

    return ready


@pytest.fixture
def read(store, study):
    def read():
        with store.read() as session:
            return study_cases(session, store, session.get_one(StudyRow, study))

    return read


def work(store):
    while attempt := jobs.claim(store, "test"):
        perform(store, attempt, Path(tempfile.mkdtemp(dir=store.scratch)))


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


def rejected_epochs(opened):
    return [d.target for d in opened().decisions if (d.kind, d.verdict) == ("epoch", "reject")]


def withdraw(api, recording_id):
    path = f"/recordings/{recording_id}/withdrawal"
    api.post(path, json={"confirmation": get(api, path)["confirmation"]}).raise_for_status()


def test_analyses_are_the_default_ones_then_a_recipes_then_the_studys_own(
    api, study, base, ready, read
):
    def listed():
        items = get(api, f"{base}/analyses")["items"]
        return [(one["stem"], one["origin"], one["analysis"]["tasks"]) for one in items]

    def save(stem=None, **fields):
        body = {"analysis": {"kind": "erp", "name": "P3"} | fields}
        path = f"{base}/analyses"
        return api.put(f"{path}/{stem}", json=body) if stem else api.post(path, json=body)

    ready("a")
    assert listed() == [("erp", "default", ["main"])]
    [task] = get(api, f"{base}/analysis-choices")["tasks"]
    assert (task["conditions"], task["epoch_s"]) == (["left", "right"], [-0.2, 0.6])
    assert len(task["channels"]) == 32

    toml = steps_toml(HIGHPASS) + '[[analyses]]\nkind = "erp"\nname = "P3"'
    save_recipe(api, study, "mine", toml).raise_for_status()
    edit_first_task(api, study, recipe="mine")
    add_task(api, study, "other", pattern="none")
    assert listed() == [("p3", "recipe", ["main"])]
    assert "recipe mine" in problem(api.delete(f"{base}/analyses/p3"), 409)
    assert "already has" in problem(save(name="p3"), 409)
    assert "Did you mean tmin_s?" in problem(save(tmin=0), 422)
    assert "Did you mean main?" in problem(save(name="N1", tasks=["mian"]), 422)

    save("p3", tasks=["MAIN"]).raise_for_status()
    edit_first_task(api, study, name="oddball")
    assert listed() == [("p3", "study", ["oddball"])]

    inclusions = f"{base}/analyses/p3/inclusions"
    body = {"participant": "p-0001", "verdict": "exclude"}
    assert "reason" in problem(api.post(inclusions, json=body), 422)
    body["reason"] = "Asleep"
    assert "not in" in problem(api.post(inclusions, json=body | {"participant": "a"}), 422)
    api.post(inclusions, json=body).raise_for_status()
    save("p3", name="P300").raise_for_status()
    [kept] = read().inclusions()["P300"]
    assert (kept.participant, kept.reason, kept.by) == ("P-0001", "Asleep", "admin")
    [entry] = get(api, f"{base}/audit", event="inclusion")["items"]
    assert entry["detail"] == "exclude P-0001 in P3"

    api.delete(f"{base}/analyses/p300").raise_for_status()
    save(name="P300").raise_for_status()
    assert [one.verdict for one in read().inclusions()["P300"]] == ["exclude", "reset"]


@pytest.mark.parametrize(
    "text",
    [
        "participant_id\tage\tgroup\nsub-01\t31\tcontrol\nsub-02\tn/a\tpatient\nsub-03\t40\tn/a\n",
        "\ufeffOur cohort;\r\n;\r\nSubject ID;Group\r\nsub-01; control\r\nsub-02;patient\r\n;\r\n",
        'GROUP,ID\n"control",sub-01\npatient,sub-02\nControl,SUB-01\n',
    ],
)
def test_a_participants_table_is_read_however_it_was_saved(text):
    entries = [(one.participant, one.group) for one in read_groups(text, "group")]
    assert entries == [("sub-01", "control"), ("sub-02", "patient")]


def test_groups_are_matched_by_site_and_never_guessed(api, study, base, read):
    def put(text, **fields):
        return api.put(f"{base}/groups", json={"text": text, **fields})

    def groups():
        return [one.group for one in read().absent]

    for site, participant in [("Lyon", "01"), ("Oslo", "01"), ("Oslo", "02")]:
        upload_one(api, study, f"sub-{participant}.edf", site=site)
    assert "only id and arm" in problem(put("id,arm\n01,A\n"), 422)
    assert "line 2, and in B in line 3" in problem(put("id,group\n01,A\n01,B\n"), 422)

    found = put("id,arm\n1,A\n2,B\n", group_column="Arm").raise_for_status().json()
    assert [one["group"] for one in found["participants"]] == [None, None, "B"]
    assert "used at Lyon and Oslo" in found["unmatched"][0]["reason"]

    found = put("id,site,group\nsub-01,lyon,A\n01,Oslo,B\n01,Rome,C\n").json()
    assert groups() == ["A", "B", None]
    assert [one["line"] for one in found["unmatched"]] == [4]
    upload_one(api, study, "sub-01.edf", site="ROME")
    assert groups() == ["A", "B", None, "C"]

    withdraw(api, column(api, study, "id")[0])
    assert get(api, f"{base}/groups")["n_rows"] == 2
    assert groups() == ["B", None, "C"]


def test_sessions_go_by_codes_that_never_move_and_the_key_tells_them(api, study, base, read):
    names = "sub-ann_ses-pre", "sub-bo_ses-post", "sub-bo_ses-PRE", "sub-cy_ses-02"
    ids = [upload_one(api, study, f"{name}.edf") for name in names]
    correct(api, ids[3], participant="=cy").raise_for_status()
    withdraw(api, ids[0])
    assert [one.session for one in read().absent] == ["B", "A", "2"]
    key = rows_of(api.get(f"{base}/key.csv").text)
    assert [
        (r["participant"], r["participant_id"], r["session"], r["session_id"]) for r in key
    ] == [
        ("P-0002", "bo", "B", "post"),
        ("P-0002", "bo", "A", "PRE"),
        ("P-0004", "'=cy", "2", "02"),
    ]


def test_a_case_is_the_final_review_as_signed_or_else_the_machines_run(
    api, store, study, base, ready, read, oddball
):
    rerun, unfinished, _, _ = (ready(name) for name in "abcd")
    ids = column(api, study, "id")
    override(api, unfinished, "epoch", "0", "reject").raise_for_status()
    override(api, rerun, "epoch", "1", "reject").raise_for_status()
    api.post(f"{rerun}/rerun").raise_for_status()
    imposed = [eegret.Override(kind="epoch", target="1", verdict="reject")]
    raw = make_raw(seconds=12, sfreq=100, events=True, blinks=False)
    again = eegret.run(eegret.read(raw), oddball.recipe, overrides=imposed)
    publish(store, jobs.claim(store, "test"), again)
    rerun = f"/runs/{column(api, study, 'run_id')[0]}"
    override(api, rerun, "epoch", "2", "reject").raise_for_status()
    sign(api, rerun, "ok").raise_for_status()
    try_recipe(api, f"{base}/recipes/faster", ids[0])
    publish(store, jobs.claim(store, "test"), oddball)
    api.post(f"/recordings/{ids[0]}/retry").raise_for_status()
    publish(store, jobs.claim(store, "test"), oddball)
    api.post(f"/recordings/{ids[3]}/retire").raise_for_status()
    upload_one(api, study), upload_one(api, study), upload_one(api, study)
    jobs.fail(store, jobs.claim(store, "test"), "Doe.edf is damaged.")
    hold(store, jobs.claim(store, "test"))

    found = read()
    signed, begun, untouched = found.cases
    assert (signed.facts.checked, signed.facts.verdict) == ("signed", "ok")
    assert (rejected_epochs(signed.reviewed), rejected_epochs(signed.machine)) == (["1", "2"], [])
    assert list(signed.others) == ["faster"]
    assert "R-0001" in found.notes[0].message
    assert (rejected_epochs(begun.reviewed), begun.machine) == ([], None)
    assert untouched.facts.checked == begun.facts.checked == "unsigned"
    assert [one.status for one in found.absent] == ["failed", "needs_input", "waiting"]
    assert "Doe" not in found.basis.model_dump_json()


def test_results_never_show_a_blind_coordinator_anothers_review(
    api, store, study, base, ready, read, colleague, new_member, monkeypatch
):
    def write_nothing(cases, analyses, folder, **_):
        folder.mkdir()
        (folder / "summary.json").write_text("{}")

    monkeypatch.setattr("eegret_worker.jobs.summarise.write_summary", write_nothing)
    run, viewer = ready("a"), new_member("viewer", "viewer")
    override(colleague, run, "epoch", "0", "reject").raise_for_status()
    sign(colleague, run).raise_for_status()
    api.post(f"{base}/results").raise_for_status()
    work(store)
    release = f"/releases/{api.post(f'{base}/releases', json={'name': 'First'}).json()['id']}"
    new_member("third", "reviewer")
    session = start_session(api, study, ["admin", "third"]).raise_for_status().json()

    [case] = read().cases
    assert (case.facts.checked, rejected_epochs(case.reviewed)) == ("unsigned", [])
    assert get(api, f"{base}/results")["summary_id"] is None
    assert "blind" in problem(api.get(f"{base}/results.zip"), 409)
    assert get(viewer, f"{base}/results/document") == {}
    for path in (release, f"{release}/release.zip"):
        assert "review blind" in problem(api.get(path), 409)
    assert get(viewer, release)["n_signed"] == 1

    api.delete(f"/review-sessions/{session['id']}").raise_for_status()
    new_member("fourth", "reviewer")
    start_session(api, study, ["third", "fourth"]).raise_for_status()
    assert rejected_epochs(read().cases[0].reviewed) == ["0"]


def test_results_warn_of_a_stop_rule_until_its_recording_is_signed(
    api, store, study, read, oddball
):
    stop = Finding(code="stop_rule", message="Too many channels.", level="stop")
    run = ready_run(api, store, study, replace(oddball, findings=(stop,)))
    [note] = read().notes
    assert "stop rule fired on R-0001" in note.message
    sign(api, run).raise_for_status()
    assert read().notes == []


@pytest.mark.skipif(os.name != "posix", reason="Elsewhere an open file cannot be deleted.")
def test_a_zip_is_whole_even_if_its_files_go_while_it_is_sent(tmp_path):
    files = {name: tmp_path / name for name in "ab"}
    for name, file in files.items():
        file.write_text(name)
    blocks = zipped(files)
    for file in files.values():
        file.unlink()
    with zipfile.ZipFile(io.BytesIO(b"".join(blocks))) as archive:
        assert [archive.read(name) for name in files] == [b"a", b"b"]


@BOTH_DATABASES
def test_results_follow_the_study_and_go_with_a_withdrawal(api, store, study, base, ready):
    def update():
        return api.post(f"{base}/results").raise_for_status().json()

    first, second, _ = (ready(name) for name in ("ann", "bo", "cy"))
    ids = column(api, study, "id")
    sign(api, first).raise_for_status()
    api.put(f"{base}/groups", json={"text": "id,group\nann,A\nbo,B\n"}).raise_for_status()
    api.post(f"{base}/analyses", json={"analysis": REST | EVERYONE}).raise_for_status()
    excluded = {"participant": "P-0003", "verdict": "exclude", "reason": "Asleep"}
    api.post(f"{base}/analyses/alpha/inclusions", json=excluded).raise_for_status()
    assert "no results yet" in problem(api.get(f"{base}/results/document"), 409)
    assert update()["status"] == update()["status"] == "queued"
    assert jobs.count_queued(store) == 1
    work(store)

    results, document = get(api, f"{base}/results"), get(api, f"{base}/results/document")
    assert (results["status"], results["out_of_date"]) == ("ready", [])
    assert [one["code"] for one in results["unsigned"]] == ["R-0002", "R-0003"]
    decisions = document["analyses"][0]["result"]["decisions"]
    assert [(one["facts"]["group"], one["cause"]) for one in decisions] == [
        ("A", None),
        ("B", None),
        (None, "by_hand"),
    ]
    table = api.get(f"{base}/results/files/measures-long.csv").raise_for_status()
    assert {row["participant"] for row in rows_of(table.text)} == {"P-0001", "P-0002"}
    problem(api.get(f"{base}/results/files/..%2F..%2Feegret.sqlite"), 404)
    with zipfile.ZipFile(io.BytesIO(api.get(f"{base}/results.zip").content)) as archive:
        assert set(archive.namelist()) == {"summary.json", *(f["path"] for f in document["files"])}
        assert archive.read("measures-long.csv") == table.content
    log = get(api, f"{base}/audit", event="download")["items"]
    assert [entry["detail"] for entry in log] == ["results.zip", "results/measures-long.csv"]

    sign(api, second).raise_for_status()
    update()
    jobs.fail(store, jobs.claim(store, "test"), "The disk is full.")
    failed = get(api, f"{base}/results")
    assert (failed["status"], failed["message"]) == ("failed", "The disk is full.")
    assert failed["summary_id"] == results["summary_id"]
    assert failed["out_of_date"] == ["1 recording has had a change of signature or verdict."]
    assert failed["changed"] == [{"id": ids[1], "code": "R-0002", "change": "review"}]
    update()
    running = jobs.claim(store, "test")
    assert get(api, f"{base}/results/document") == document

    assert list(store.results.rglob("*.npz"))
    withdraw(api, ids[2])
    assert list(store.results.iterdir()) == []
    with pytest.raises(jobs.AttemptOverError):
        jobs.renew(store, running)
    assert get(api, f"{base}/analyses/alpha/inclusions")["items"] == []
    after = get(api, f"{base}/results")
    assert (after["status"], after["summary_id"]) == ("queued", None)


def test_an_update_that_is_overtaken_gives_way_and_only_the_last_summary_stays(
    api, store, base, ready, monkeypatch
):
    caches, sizes = set(), []
    # Somebody's own, and a summary that a database from an older copy has never heard of.
    unknown = [store.results / "cache-of-mine", store.results / f"{'a' * 32}-{'b' * 32}"]
    for folder in unknown:
        folder.mkdir()

    def write_and_ask_again(cases, analyses, folder, *, work, **_):
        caches.add(work)
        sizes.append(len(cases))
        if len(sizes) == 2:
            api.patch(base, json={"name": "Renamed"}).raise_for_status()
        if len(sizes) <= 2:
            api.post(f"{base}/results").raise_for_status()
        folder.mkdir()

    monkeypatch.setattr("eegret_worker.jobs.summarise.write_summary", write_and_ask_again)
    ready("a")
    api.post(f"{base}/results").raise_for_status()
    work(store)
    assert sizes == [1]
    api.post(f"{base}/results").raise_for_status()
    with pytest.raises(jobs.AttemptOverError):
        work(store)
    work(store)
    results = get(api, f"{base}/results")
    assert (results["status"], results["out_of_date"], len(caches)) == ("ready", [], 1)
    own = store.results / f"{base.rpartition('/')[2]}-{results['summary_id']}"
    assert set(store.results.iterdir()) == {own, *unknown}

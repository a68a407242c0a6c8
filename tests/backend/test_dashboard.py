"""The dashboard's counts, its tasks, and what each role learns from it."""

import json
import re
from base64 import b64decode
from collections import Counter

import numpy as np

import eegret
from eegret.recipes import load_recipe
from eegret_server.jobs import service as jobs
from eegret_server.recordings.models import RecordingRow
from eegret_server.recordings.status import announce
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    add_task,
    correct,
    current_run,
    edit_first_task,
    get,
    hold,
    override,
    publish,
    recordings_of,
    sign,
    upload_one,
)
from tests.planted import make_raw

MARKUP = "<b>Lyon</b>"


def dashboard(client, study, **choice):
    return get(client, f"/studies/{study}/dashboard", **choice)


def ready(api, store, study, run, name, site):
    recording_id = upload_one(api, study, f"{name}.edf", name.encode(), site=site)
    publish(store, jobs.claim(store, "test"), run)
    return recording_id


def points(plate):
    return [key for trace in plate["figure"]["data"] for key in trace.get("customdata", ())]


@BOTH_DATABASES
def test_the_counts_are_those_of_the_list_of_recordings(api, store, study, small_run, new_member):
    def check(**expected):
        listed = Counter()
        for one in recordings_of(api, study):
            state = one["review"]["state"] if one["review"] else one["status"]
            is_waiting = state in ("in_review", "changed", "to_adjudicate")
            listed[one["site"], "to_review" if is_waiting else state] += 1
        shown = dashboard(api, study)
        counts = {(s["name"], state): n for s in shown["sites"] for state, n in s["counts"].items()}
        assert +Counter(counts) == listed
        assert +Counter(shown["study"]["counts"]) == expected

    def assign(recording_ids, *names):
        members = {m["name"]: m["user_id"] for m in get(api, f"/studies/{study}/members")["items"]}
        session = {
            "name": "Session",
            "recording_ids": recording_ids,
            "reviewer_ids": [members[name] for name in names],
            "per_recording": len(names),
        }
        api.post(f"/studies/{study}/review-sessions", json=session).raise_for_status()

    def signs(client, recording_id, verdict="good"):
        sign(client, current_run(client, recording_id), verdict).raise_for_status()

    assert dashboard(api, study)["charts"] is None
    ann, bob = new_member("ann", "reviewer"), new_member("bob", "reviewer")
    ids = [ready(api, store, study, small_run, f"r{n}", "AB"[n % 2]) for n in range(7)]
    begun, plain, single, agreed, disputed, retired, _ = ids
    api.post(f"/recordings/{retired}/retire").raise_for_status()
    check(to_review=6)
    api.patch(f"/studies/{study}", json={"supervision": {"mode": "automatic"}}).raise_for_status()
    check(accepted=6)

    override(ann, current_run(ann, begun), "epoch", "0", "reject").raise_for_status()
    assign([single], "ann")
    assign([agreed, disputed], "ann", "bob")
    for client, recording_id in ((ann, plain), (api, single), (ann, agreed), (ann, disputed)):
        signs(client, recording_id)
    check(accepted=1, signed=1, to_review=4)
    signs(ann, single), signs(bob, agreed), signs(bob, disputed, "bad")
    check(accepted=1, signed=3, to_review=2)
    api.post(f"/recordings/{disputed}/adjudication").raise_for_status()
    signs(api, disputed)
    check(accepted=1, signed=4, to_review=1)

    ann.post(f"{current_run(ann, begun)}/rerun").raise_for_status()
    publish(store, jobs.claim(store, "test"), small_run)
    signs(ann, begun)
    for changed in (plain, agreed, disputed):
        correct(api, changed, bad_channels=["Cz"]).raise_for_status()
        publish(store, jobs.claim(store, "test"), small_run)
    for name in ("held", "waiting"):
        upload_one(api, study, f"{name}.edf", name.encode(), site="A")
    hold(store, jobs.claim(store, "test"))
    check(accepted=1, signed=2, to_review=3, needs_input=1, queued=1)
    assert set(points(dashboard(api, study)["charts"]["course"])) == set(ids) - {retired}

    with store.write() as session:
        short = [{"code": "protocol_length", "message": "It is short."}]
        recording = session.get_one(RecordingRow, plain)
        recording.deviations = short
        announce(recording.study, recording)
    assert [site["off_protocol"] for site in dashboard(api, study)["sites"]] == [0, 1]


def test_tasks_are_apart_and_each_role_learns_only_what_it_may(
    api, store, study, small_run, new_member
):
    raw = make_raw(seconds=20, sfreq=128, n_channels=64, events=True, eog=False)
    recipe = load_recipe("manual").with_epochs(events=["left"], tmin_s=-0.2, tmax_s=0.8)
    erp_run = eegret.run(eegret.read(raw), recipe)
    edit_first_task(api, study, pattern="*rest*")
    erp_task = add_task(api, study, "oddball", pattern="*erp*")
    lyon = ready(api, store, study, small_run, "sub-Smith_rest", MARKUP)
    oslo = ready(api, store, study, small_run, "sub-Jones_rest", "Oslo")
    erp = ready(api, store, study, erp_run, "sub-Jones_erp", "Oslo")

    rest, oddball = dashboard(api, study), dashboard(api, study, task=erp_task, indicator="sme")
    assert points(rest["charts"]["distribution"]) == [lyon, oslo]
    assert points(oddball["charts"]["course"]) == [erp]
    assert "sme" in oddball["study"]["medians"].keys() - rest["study"]["medians"].keys()
    assert len(points(oddball["charts"]["head"])) == 64
    spectrum = oddball["charts"]["spectra"][0]["figure"]["data"][0]
    x, y = (np.frombuffer(b64decode(spectrum[axis]["bdata"])) for axis in "xy")
    assert x[np.isfinite(y)].max() == 63
    assert [site["is_compared"] for site in rest["sites"]] == [False, False]
    assert "<b>" not in json.dumps(dashboard(api, study, site=rest["sites"][0]["id"])["charts"])

    date = re.compile(r"\d{4}-\d\d-\d\d")
    assert date.search(json.dumps(rest))
    for role in ("reviewer", "viewer"):
        seen = dashboard(new_member(role, role), study, axis="date")
        assert seen == dashboard(api, study, axis="order")
        assert not date.search(json.dumps(seen))
        assert not re.search("Smith|Jones|edf", json.dumps(seen))

    uploader, other_site = new_member("uploader", "uploader", MARKUP), rest["sites"][1]["id"]
    own = dashboard(uploader, study)
    assert [site["name"] for site in own["sites"]] == [MARKUP]
    assert points(own["charts"]["course"]) == [lyon]
    assert dashboard(uploader, study, site=other_site, task=erp_task, indicator="sme") == own
    for recording_id in (oslo, erp):
        api.post(f"/recordings/{recording_id}/retire").raise_for_status()
    assert dashboard(uploader, study) == own

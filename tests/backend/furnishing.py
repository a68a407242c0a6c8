"""A study with one of everything, and a well-formed request for every route."""

import pytest

from tests.backend.steps import (
    LONGER,
    TUS,
    announce,
    get,
    invite,
    ready_run,
    start_session,
    upload_one,
)

QUERY = {
    "start": 0,
    "stop": 1,
    "channel": "Cz",
    "component": "ica1:0",
    "kind": "epoch",
    "target": 0,
    "verdict": "reject",
}
BODIES = {
    "studies": {"name": "Another"},
    "users": {"name": "new"},
    "/users/{user_id}": {},
    "password": {"password": "correct horse"},
    "positions": {
        "file_name": "a.sfp",
        "text": "".join(f"E{n} {n % 3} {n % 4} {n}\n" for n in range(9)),
    },
    "members": {"name": "another", "role": "viewer"},
    "members/{user_id}": {"role": "reviewer"},
    "tasks": {"name": "other"},
    "{task_id}": {"name": "renamed"},
    "protocol": {},
    "batches": {"files": [{"path": "b.edf", "size": 1}]},
    "{study_id}": {"name": "renamed"},
    "sites": {"name": "Bern"},
    "{site_id}": {"name": "Lyon"},
    "{recording_id}": {"note": "Tired."},
    "answer": {"profile": {"line_freq": 50}},
    "recipes": {"name": "other", "toml": LONGER},
    "recipe-checks": {"recipe": LONGER},
    "{name}": {"name": "longer", "toml": LONGER},
    "tries": {},
    "apply": {},
    "tunings": {},
    "withdrawal": {"confirmation": "stale"},
    "overrides": {"kind": "epoch", "target": "0", "verdict": "reject"},
    "changes": {"overrides": [{"kind": "epoch", "target": "1", "verdict": "reject"}]},
    "signature": {"verdict": "good"},
    "releases": {"name": "Second"},
    "analyses": {"analysis": {"kind": "erp"}},
    "{stem}": {"analysis": {"kind": "rest"}},
    "inclusions": {"recording": "R-0001", "verdict": "reset"},
    "groups": {"text": "participant,group\n01,control\n"},
}


@pytest.fixture
def furnish(api, store, small_run):
    """Gives a site of a study one of everything, and returns the ids."""

    def make(study, site, **source):
        run = ready_run(api, store, study, small_run, site=site, **{"path": f"{site}.edf"} | source)
        batch = announce(api, study, {"b.edf": b"bytes"}, site=site).json()
        recording = get(api, f"/studies/{study}/recordings")["items"][-1]
        api.post(f"/studies/{study}/analyses", json=BODIES["{stem}"])
        return {
            "study_id": study,
            "user_id": invite(api, study, f"of {site}", "viewer").json()["member"]["user_id"],
            "task_id": recording["task_id"],
            "site_id": recording["site_id"],
            "recording_id": recording["id"],
            "name": "app",
            "number": 0,
            "stem": "rest",
            "path": "methods.md",
            "run_id": run.rpartition("/")[2],
            "batch_id": batch["id"],
            "upload_id": batch["uploads"][0]["url"].rpartition("/")[2],
        }

    def make_all(*places, **source):
        # What is left queued comes last, or `ready_run` would claim it.
        made = [make(*place, **source) for place in places]
        for ids, (study, site) in zip(made, places, strict=True):
            tuning = api.post(f"/recordings/{ids['recording_id']}/tunings", json={}).json()
            other = upload_one(api, study, content=site.encode(), site=site)
            session = start_session(api, study, ["admin"], per_recording=1, recording_ids=[other])
            ids |= {"session_id": session.json()["id"], "admin_id": get(api, "/session")["id"]}
            ids |= {"tuning_id": tuning["id"], "other_id": other, "token_id": "none"}
            api.post(f"/runs/{ids['run_id']}/signature", json=BODIES["signature"])
            release = api.post(f"/studies/{study}/releases", json={"name": "First"})
            ids |= {"release_id": release.json()["id"], "job_id": tuning["job_id"]}
        return made

    return make_all


def well_formed(route, ids):
    """The arguments of a request that the route accepts."""
    method, path = route
    both = {"recording_ids": [ids["recording_id"], ids["other_id"]]}
    team = {"name": "Round", "reviewer_ids": [ids["admin_id"]]}
    bodies = BODIES | {"joins": both, "recordings": both, "{session_id}": team}
    bodies |= {"review-sessions": team | both}
    body = next((body for end, body in bodies.items() if path.endswith(end)), None)
    return {
        "method": method,
        "url": path.format(**ids),
        "params": QUERY | {"a": ids["run_id"], "b": ids["run_id"]},
        "json": body if method in ("post", "put", "patch") else None,
        "headers": TUS | {"Upload-Offset": "0"},
    }

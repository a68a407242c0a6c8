"""The evidence's routes. test_access.py covers who may call them."""

import eegret
from eegret.closeups.channels import channel_closeup
from eegret.closeups.components import component_closeup
from eegret.closeups.labels import labels
from eegret.closeups.memory import Memory
from eegret.closeups.removal import removal
from eegret.closeups.times import time_closeup
from eegret.closeups.trials import recording_closeup
from tests.backend.steps import get, override, problem

QUERIES = {
    "recording": {},
    "channel": {"channel": "cz", "moment": 12},
    "time": {"kind": "cell", "target": "4:Pz"},
    "component": {"component": "ica1:1", "moment": 30},
    "removal": {"component": "ica1:1"},
    "labels": {"component": "ica1:1"},
}


def served(api, run):
    return {name: get(api, f"{run}/closeups/{name}", **query) for name, query in QUERIES.items()}


def computed(cleaned):
    closeups = {
        "recording": recording_closeup(cleaned),
        "channel": channel_closeup(cleaned, "Cz", Memory(), moment_s=12),
        "time": time_closeup(cleaned, "cell", "4:Pz", Memory()),
        "component": component_closeup(cleaned, "ica1:1", Memory(), moment_s=30),
        "removal": removal(cleaned, "ica1:1", Memory()),
        "labels": labels(cleaned.run, "ica1:1", Memory()),
    }
    return {name: closeup.model_dump(mode="json") for name, closeup in closeups.items()}


def test_each_reviewer_gets_the_evidence_under_their_own_overrides(api, colleague, run, small_run):
    before = served(api, run)
    overrides = [
        {"kind": "channel", "target": "C3", "verdict": "reject"},
        {"kind": "epoch", "target": "7", "verdict": "reject"},
    ]
    for one in overrides:
        override(api, run, **one).raise_for_status()

    after = served(api, run)
    assert after == computed(eegret.clean(small_run, overrides))
    assert [name for name in QUERIES if after[name] == before[name]] == ["labels"]
    assert served(colleague, run) == before


def test_a_target_that_the_run_lacks_is_refused_with_the_reason(api, run):
    for name, query, reason in [
        ("channel", {"channel": "Czz"}, "no scalp channel 'Czz'"),
        ("channel", {"channel": "VEOG"}, "no scalp channel 'VEOG'"),
        ("channel", {"channel": "Cz", "moment": "nan"}, "moment"),
        ("time", {"kind": "epoch", "target": "999"}, "count from 0 to 19"),
        ("time", {"kind": "span", "target": "9-3"}, "a later end"),
        ("time", {"kind": "cell", "target": "Pz"}, "like 17:T8"),
        ("time", {"kind": "channel", "target": "Pz"}, "kind"),
        ("component", {"component": "3"}, "like ica1:3"),
        ("removal", {"component": "ica2:0"}, "no decomposition 'ica2'"),
        ("labels", {"component": "ica1:99"}, "no component '99'"),
    ]:
        assert reason in problem(api.get(f"{run}/closeups/{name}", params=query), 422)

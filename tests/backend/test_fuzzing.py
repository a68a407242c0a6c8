"""No request gets a 500. Ids are those of a filled study, so that requests reach the services."""

import json
import tempfile
from collections import Counter
from pathlib import Path
from threading import Event
from urllib.parse import quote

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from sqlalchemy import delete, insert, select, text

from eegret_server.accounts.tokens import create_token
from eegret_server.app import create_api, create_app, describe_api
from eegret_server.database.columns import Base
from eegret_server.jobs import service as jobs
from eegret_server.jobs.models import JobKind
from eegret_server.protocol import API, TUS_CONTENT_TYPE
from eegret_worker.child import perform
from tests.backend.fixtures import BOTH_DATABASES, serve_in_thread
from tests.backend.furnishing import well_formed
from tests.backend.permissions import PERMISSIONS
from tests.backend.steps import LONGER, get, hold, save_recipe, upload_one
from tests.recipes import HIGHPASS, steps_toml

SCHEMA = describe_api(create_api())
# Reading comes first, while the study is whole, and what ends something last.
ROUTES = sorted(
    PERMISSIONS, key=lambda r: (r[0] != "get", r[0] == "delete", r[1].endswith(("retire", "joins")))
)
EXTREMES = {
    "integer": [-1, 0, 2**31, 2**63 - 1, 10**30],
    "number": [-9e18, -1, 0, 5e-324, 9e18, 1e308, float("nan")],
    "string": ["", " ", "\0", "../..", "<b>%{x}\r\n\"'\\", "²٣💥", "9" * 200, "0-" + "9" * 190],
}


@pytest.fixture(scope="module")
def running_app():
    """Its event streams end at once."""
    stopping = Event()
    stopping.set()
    app = create_app(None, stopping)
    with serve_in_thread(app) as url:
        yield app, url


class Fuzzer:
    def __init__(self, api, store, ids):
        self.api, self.store, self.ids = api, store, ids
        self.faults, self.successes = [], Counter()

    def well_formed(self, route):
        held = {"recording_id": self.ids["held_id"]} if route[1].endswith("/answer") else {}
        return well_formed(route, self.ids | held)

    def send(self, route, **changes):
        """Send the route's well-formed request with these changes. True if it succeeds."""
        request = self.well_formed(route) | changes
        body = request.pop("json")
        # httpx itself would refuse a NaN or a lone surrogate.
        request["content"] = None if body is None else json.dumps(body, default=repr)
        # The server drops a connection after a 500.
        headers = {"Content-Type": "application/json", "Connection": "close"}
        if route == ("delete", "/session"):
            token = create_token(self.store, self.ids["admin_id"]).token
            headers["Authorization"] = f"Bearer {token}"
        if route == ("patch", "/uploads/{upload_id}"):
            headers["Content-Type"], request["content"] = TUS_CONTENT_TYPE, b"b"
        response = self.api.request(**request | {"headers": request["headers"] | headers})
        self.successes[route] += response.is_success
        if response.is_server_error:
            self.faults.append((route, ascii(changes)[:500]))
        return response.is_success

    def read_everything(self):
        for route in ROUTES:
            if route[0] == "get":
                self.send(route)

    def check(self):
        """The run must also have got past the refusals."""
        refused = [route for route, count in self.successes.items() if not count]
        print(f"{len(refused)} of {len(self.successes)} operations never succeeded: {refused}")
        assert self.faults == []
        assert len(refused) < len(self.successes) / 4


@pytest.fixture
def fuzzer(api, store, study, furnish, small_fif):
    held_id = upload_one(api, study, site="Oslo")
    hold(store, jobs.claim(store, "test"))
    [ids] = furnish((study, "Lyon"), path="sub-01_raw.fif", content=small_fif.read_bytes())
    save_recipe(api, study, "longer", LONGER).raise_for_status()
    api.post("/account/tokens").raise_for_status()
    ids |= {
        "name": "longer",
        "held_id": held_id,
        "other_id": upload_one(api, study, site="Lyon"),
        "token_id": get(api, "/account/tokens")["items"][-1]["id"],
    }
    return Fuzzer(api, store, ids)


@pytest.fixture
def finished(api, store, study, fuzzer):
    """The study's results, its release and a sweep are built."""
    api.delete(f"/tunings/{fuzzer.ids['tuning_id']}").raise_for_status()
    save_recipe(api, study, "blind", steps_toml(HIGHPASS, "epoch_amplitude\nlimit_uv = 9000"))
    sweep = {"recipes": ["blind"], "sweep": {"step": 2, "values": [100]}, "plantings": 2}
    tuning = api.post(f"/recordings/{fuzzer.ids['recording_id']}/tunings", json=sweep).json()
    fuzzer.ids |= {"tuning_id": tuning["id"], "job_id": tuning["job_id"]}
    api.post(f"/studies/{study}/results").raise_for_status()
    for kind in ("summarise", "release", "tune"):
        attempt = jobs.claim(store, "test", JobKind(kind))
        perform(store, attempt, Path(tempfile.mkdtemp(dir=store.scratch)))


def checkpoint(store):
    """A function that puts every row back as it is now."""
    tables = Base.metadata.tables.values()
    with store.read() as session:
        rows = {
            table: list(map(dict, session.execute(select(table)).mappings())) for table in tables
        }
    is_sqlite = store.settings.database_url is None
    unchecked = "PRAGMA defer_foreign_keys = 1", "SET LOCAL session_replication_role = replica"

    def restore():
        with store.write() as session:
            session.execute(text(unchecked[0] if is_sqlite else unchecked[1]))
            for table in tables:
                session.execute(delete(table))
            for table in filter(rows.get, tables):
                session.execute(insert(table), rows[table])

    return restore


def fuzz(fuzzer, n_examples, modes, number=0):
    """Make up requests for each route that takes a body or a query."""
    operations = schemathesis.openapi.from_dict(SCHEMA)
    for route in ROUTES:
        operation = operations[API + route[1]][route[0]]
        takes_json = any(body.media_type == "application/json" for body in operation.body)
        if takes_json or list(operation.query):
            fuzzer.send(route)
            # Any text is a valid query for some routes, so no invalid one could be made up.
            for mode in modes if takes_json else [GenerationMode.POSITIVE]:
                fuzz_operation(fuzzer, route, operation.as_strategy(mode), n_examples, number)


def fuzz_operation(fuzzer, route, cases, n_examples, number):
    good = fuzzer.well_formed(route)

    def blend(data, made, usual):
        """Most made-up requests stop at the first unknown name, so some fields stay right."""
        if isinstance(made, dict) and isinstance(usual, dict):
            return made | {key: value for key, value in usual.items() if data.draw(st.booleans())}
        return made

    @seed(number)
    @settings(max_examples=n_examples, phases=[Phase.generate], suppress_health_check=HealthCheck)
    @given(cases, st.data())
    def send(case, data):
        query = case.query if isinstance(case.query, dict) else {}
        body = blend(data, case.body, good["json"]) if case.media_type else None
        fuzzer.send(route, params=good["params"] | blend(data, query, good["params"]), json=body)

    send()


def extremes(schema, usual):
    """`usual` with one value in it, at any depth, replaced by an extreme one."""
    if "$ref" in schema:
        schema = SCHEMA["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    for option in schema.get("anyOf", []) + schema.get("oneOf", []):
        yield from extremes(option, usual)
    if not schema.keys() & {"enum", "const"}:
        yield from EXTREMES.get(schema.get("type"), [])
    if schema.get("type") == "array":
        first = usual[0] if isinstance(usual, list) and usual else None
        for value in extremes(schema.get("items") or schema["prefixItems"][0], first):
            yield [value] * schema.get("minItems", 1)
    fields = schema.get("properties", {})
    usual = {k: v for k, v in usual.items() if k in fields} if isinstance(usual, dict) else {}
    usual |= {name: field["const"] for name, field in fields.items() if "const" in field}
    for name, field in fields.items():
        yield from (usual | {name: value} for value in extremes(field, usual.get(name)))


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_a_few_made_up_requests_get_no_500(fuzzer):
    """On the stricter of the two databases."""
    fuzz(fuzzer, 2, [GenerationMode.POSITIVE])
    fuzzer.check()


@pytest.mark.slow
@BOTH_DATABASES
def test_many_made_up_requests_get_no_500(fuzzer, finished):
    fuzz(fuzzer, 20, list(GenerationMode), number=1)
    fuzzer.read_everything()
    fuzzer.check()


@pytest.mark.slow
@BOTH_DATABASES
def test_an_extreme_value_in_any_field_gets_no_500(store, fuzzer, finished):
    restore = checkpoint(store)
    for route in ROUTES:
        # What shows a change: the same address, and the one above it.
        readers = {("get", route[1]), ("get", route[1].rpartition("/")[0])} & PERMISSIONS.keys()
        for changes in ({}, *extreme_changes(fuzzer, route)):
            if fuzzer.send(route, **changes) and route[0] != "get":
                for reader in sorted(readers):
                    fuzzer.send(reader)
                restore()
    fuzzer.check()


def extreme_changes(fuzzer, route):
    operation, good = SCHEMA["paths"][API + route[1]][route[0]], fuzzer.well_formed(route)
    for parameter in operation.get("parameters", []):
        name, place = parameter["name"], parameter["in"]
        for value in extremes(parameter["schema"], None):
            if place == "query":
                yield {"params": good["params"] | {name: value}}
            elif place == "header" and isinstance(value, int):
                yield {"headers": good["headers"] | {name.title(): str(value)}}
            elif place == "path" and not name.endswith("_id"):
                yield {"url": route[1].format(**fuzzer.ids | {name: quote(str(value), safe="")})}
    if body := operation.get("requestBody", {}).get("content", {}).get("application/json"):
        yield from ({"json": value} for value in extremes(body["schema"], good["json"]))

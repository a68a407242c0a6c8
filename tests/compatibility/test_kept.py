"""What any released version has stored opens whole, and says what it said then."""

import json
from contextlib import ExitStack

import numpy as np
import pytest
from sqlalchemy import select
from typer.testing import CliRunner

import eegret
from eegret.reviewing.fingerprints import fingerprint
from eegret_server.accounts.service import find_user
from eegret_server.accounts.tokens import create_token
from eegret_server.backup.restoring import restore
from eegret_server.cli import app
from eegret_server.database.columns import Base
from eegret_server.doctor.files import check_files
from eegret_server.reviews.models import SignatureRow
from eegret_server.reviews.review import load_signed
from eegret_server.settings import Settings
from eegret_server.store import open_store
from tests import processes
from tests.compatibility import kept


@pytest.fixture(params=kept.versions())
def root(request, tmp_path):
    return kept.unpack(request.param, tmp_path)


@pytest.fixture
def expected(root):
    return json.loads((root / "expected.json").read_text())


@pytest.fixture
def store(root, database):
    """The data directory itself, or its backup in PostgreSQL."""
    data = root / ("restored" if database else "data")
    settings = Settings(data=data, database_url=database, broker_url=None)
    if database:
        assert restore(root / "backup", settings) == []
    with open_store(settings) as store:
        yield store


def differences(old, new, path=""):
    """A later version may add fields, and round otherwise."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            yield from differences(old[key], new.get(key, "<gone>"), f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for place, pair in enumerate(zip(old, new, strict=True)):
            yield from differences(*pair, f"{path}[{place}]")
    elif new != (pytest.approx(old, rel=1e-5, abs=1e-3) if isinstance(old, float) else old):
        yield f"{path}: {old!r} has become {new!r}"


def test_the_comparison_passes_only_additions_and_rounding():
    old = {"a": [1.0, {"b": "x"}]}
    assert not list(differences(old, {"a": [1.000001, {"b": "x", "c": 0}], "d": 1}))
    for new in ({}, {"a": [1.0]}, {"a": [1.01, {"b": "x"}]}, {"a": [1.0, {"b": "y"}]}):
        assert list(differences(old, new))


def test_this_version_has_its_fixture():
    assert eegret.__version__ in kept.versions(), "Run python -m scripts.keep_fixture."


@pytest.mark.parametrize(
    "database", ["sqlite", pytest.param("postgres", marks=pytest.mark.slow)], indirect=True
)
def test_a_data_directory_and_its_backup_open_whole(store, url, anonymous, expected):
    counts = kept.row_counts(store) | {"pairing": 0}
    assert list(differences(expected["rows"], counts)) == []
    with store.read() as session:
        for mapper in Base.registry.mappers:  # Every value must still fit its column's type.
            session.execute(select(mapper.local_table)).all()
        for signature in session.scalars(select(SignatureRow)).all():
            assert fingerprint(load_signed(session, store, signature).clean()) == signature.sha256
    assert [one.level for one in check_files(store.settings, checksums=True)] == ["ok"]

    with ExitStack() as stack:
        answers = {}
        for name, paths in expected["answers"].items():
            token = create_token(store, find_user(store, name).id).token
            client = stack.enter_context(processes.api_client(url, token))
            answers[name] = {path: kept.answer_of(client, path) for path in paths}
    assert list(differences(expected["answers"], answers)) == []
    anonymous.post("/session", json={"name": "admin", "password": kept.PASSWORD}).raise_for_status()


def test_a_release_verifies(root):
    [release] = (root / "data" / "releases").iterdir()
    verified = CliRunner().invoke(app, ["verify", str(release), "--data", str(root / "data")])
    assert "Verified: 2 recordings" in verified.output


def test_a_batchs_run_cleans_as_before_and_takes_overrides(root, expected, monkeypatch):
    monkeypatch.chdir(root / "batch")
    [file] = (root / "batch").glob("out/*/clean-epo.fif")
    cleaned = eegret.clean(eegret.Run.load(file.with_name("run")))
    samples_uv = 1e6 * cleaned.epochs.get_data().std(axis=(0, 2))
    assert np.allclose(samples_uv, kept.epochs_facts(file.read_bytes())["channel_sd_uv"], atol=1e-3)

    stored = (file.parent / "run" / "arrays.npz").stat().st_mtime_ns
    done = CliRunner().invoke(app, [*kept.BATCH, "--overrides", "overrides.json"])
    assert done.exit_code == 0, done.output
    assert (file.parent / "run" / "arrays.npz").stat().st_mtime_ns == stored
    assert list(differences(expected["overridden"], kept.epochs_facts(file.read_bytes()))) == []

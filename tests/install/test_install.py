"""What a user gets from a wheel, and from `pip install git+…`. Only committed work is tested."""

import json
import os
import re
import sys
import tarfile
import zipfile
from email import message_from_bytes
from pathlib import Path

import httpx
import mne
import pytest

from tests.backend.steps import outcome
from tests.docs.pages import DOCS, README, blocks
from tests.install.commands import run
from tests.processes import PATIENCE_S, api_client, start

PACKAGES = ("pipeline", "backend", "worker")
STATIC = "eegret_server/static/"


def tracked(clone, *folders):
    return set(run("git", "ls-files", *folders, cwd=clone).splitlines())


@pytest.fixture(scope="module")
def wheel(dist):
    [path] = dist.glob("eegret-*-py3-none-any.whl")
    with zipfile.ZipFile(path) as archive:
        yield archive


def test_the_wheel_has_the_three_packages_whole_and_nothing_else(wheel, clone):
    names = {name for name in wheel.namelist() if not re.match(rf"{STATIC}|.*\.dist-info/", name)}
    assert names == {path.split("/", 1)[1] for path in tracked(clone, *PACKAGES)}
    assert {f"{name.split('/')[0]}/py.typed" for name in names} <= names


def test_the_wheel_has_its_licence_and_those_of_the_bundled_javascript(wheel, clone):
    info = {name.split(".dist-info/")[-1]: name for name in wheel.namelist()}
    assert message_from_bytes(wheel.read(info["METADATA"]))["License-Expression"] == "BSD-3-Clause"
    assert wheel.read(info["licenses/LICENSE"]) == (clone / "LICENSE").read_bytes()

    notices = wheel.read(f"{STATIC}licenses.txt").decode()
    licences = dict(re.findall(r"^## (\S+) - \S+ \((.+)\)$", notices, re.MULTILINE))
    wanted = json.loads((clone / "frontend" / "package.json").read_text())["dependencies"]
    assert wanted.keys() <= licences.keys()
    assert {name: one for name, one in licences.items() if re.search("GPL|-NC", one)} == {}


def test_the_sdist_has_only_committed_files(dist, clone):
    [path] = dist.glob("eegret-*.tar.gz")
    with tarfile.open(path) as archive:
        names = {name.split("/", 1)[1] for name in archive.getnames()}
    assert names - tracked(clone) == {"PKG-INFO"}


def assert_serves_its_pages(url):
    """The page, and every script and style that it or one of its scripts loads."""
    with httpx.Client(base_url=url, timeout=PATIENCE_S) as browser:
        page = browser.get("/").raise_for_status().text
        assets = set(re.findall(r'"/assets/([^"]+)"', page))
        assert {Path(name).suffix for name in assets} == {".js", ".css"}
        for name in list(assets):
            script = browser.get(f"/assets/{name}").text
            assets |= set(re.findall(r"import\([`\"]\./([\w.-]+\.js)", script))
        assert any(name.startswith("Plot") for name in assets)
        for name in assets:
            kind = browser.get(f"/assets/{name}").raise_for_status().headers["Content-Type"]
            assert ("javascript" if name.endswith(".js") else "text/css") in kind


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_install_uploads_cleans_and_serves_a_real_recording(way, fresh, data_dir, request):
    if way == "wheel":
        wanted = request.getfixturevalue("wheel").filename
    else:
        wanted = f"git+{request.getfixturevalue('clone').as_uri()}"
    fresh.run("pip", "install", "--no-compile", wanted)
    home = fresh.run("python", "-c", "import eegret_server; print(eegret_server.__file__)")
    assert home.startswith(str(fresh.folder))

    source = data_dir / "recordings" / "physionet" / "S002R01.edf"
    with start(["eegret", "serve", "--port", 0], cwd=fresh.folder, env=fresh.variables) as server:
        url = server.wait_for_output(r"running at (\S+)\s")[1]
        assert_serves_its_pages(url)
        token = fresh.run("eegret", "token").strip()
        with api_client(url, token) as api:
            study = api.post("/studies", json={"name": "Pilot"}).raise_for_status().json()["id"]
            upload = ["eegret", "upload", source, "--url", url, "--study", study, "--json"]
            sent = json.loads(fresh.run(*upload, EEGRET_TOKEN=token))
            recording = outcome(api, sent["recording_id"])
            assert recording["status"] == "ready", recording["message"]
            cleaned = api.get(f"/runs/{recording['run_id']}/clean-epo.fif").raise_for_status()

    (fresh.folder / "clean-epo.fif").write_bytes(cleaned.content)
    epochs = mne.read_epochs(fresh.folder / "clean-epo.fif", verbose="error")
    assert len(epochs.ch_names) == 64
    assert len(epochs) > 20
    assert 2e-6 < epochs.get_data().std() < 100e-6


@pytest.mark.slow
def test_the_first_commands_of_the_tutorial_and_the_readme_work(clone, bare_machine, tmp_path):
    run("git", "clone", "--quiet", clone, tmp_path)
    path = os.pathsep.join([str(Path(sys.base_prefix, "bin")), os.defpath])
    variables = bare_machine | {"PATH": path, "EEGRET_PORT": "0"}
    install = blocks(DOCS / "tutorial.md", "sh")[0]
    found = run("sh", "-ec", f"{install}command -v eegret", cwd=tmp_path, env=variables)
    assert found.strip() == str(tmp_path / ".venv" / "bin" / "eegret")

    page = tmp_path / "backend" / STATIC / "index.html"
    built_at = page.stat().st_mtime_ns

    serve, test = (line.split("#")[0].split() for line in blocks(README, "sh")[0].splitlines())
    with start(serve, cwd=tmp_path, env=variables) as server:
        assert_serves_its_pages(server.wait_for_output(r"(\S+)/sign-in#\S+\s")[1])
    assert page.stat().st_mtime_ns == built_at, "Nothing has changed, so nothing is built again."
    one_file = ["-n", "0", "tests/pipeline/steps/test_documentation.py"]
    assert " passed" in run(*test, *one_file, cwd=tmp_path, env=variables)

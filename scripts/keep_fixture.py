"""Makes this version's fixture in tests/compatibility/kept, which later versions must open.

It has a data directory, a backup of it, a folder from `eegret run`, and what Eegret answers about
them, all from simulated data. Run it from the repository, with the project's Python, as
`python -m scripts.keep_fixture`. Once a version is released, never make its fixture again.
"""

import json
import shutil
import tarfile
from contextlib import ExitStack, chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from unittest.mock import patch

import httpx
from typer.testing import CliRunner

import eegret
from eegret_server.accounts.service import find_user
from eegret_server.accounts.tokens import create_token
from eegret_server.app import create_app
from eegret_server.backup.taking import back_up
from eegret_server.cli import app
from eegret_server.jobs import service as jobs
from eegret_server.settings import Settings
from eegret_server.store import Store, open_store
from eegret_worker.child import perform
from tests import processes
from tests.backend import steps
from tests.backend.fixtures import serve_in_thread
from tests.compatibility import kept
from tests.recipes import HIGHPASS, steps_toml

People = dict[str, httpx.Client]

RECIPE = "[peeks]\ncount = 1\nlength_s = 1\n" + steps_toml(
    HIGHPASS,
    "flat_channels",
    "glitches",
    "predict_cells",
    "interpolate_channels",
    "average_reference",
    "picard\nmax_components = 6",
    "eye_components",
    "remove_components",
    "epoch_amplitude\nlimit_uv = 400",
    "average_reference",
)
OF_EACH_KIND = [
    ("channel", "T8", "reject"),
    ("epoch", "1", "reject"),
    ("component", "ica1:2", "reject"),
    ("cell", "3:Pz", "reject"),
    ("span", "9.0-9.5", "reject"),
    ("stretch", "O1:12.2-12.6", "reject"),
]
OF_A_RUN = ("decisions", "overrides", "overrides.json", "review", "clean-epo.fif")
OF_THE_STUDY = (
    *("", "/recordings", "/tasks", "/sites", "/members", "/review-sessions", "/analyses"),
    *("/groups", "/tunings", "/releases", "/results/document", "/audit?event=signature"),
)


def simulated(seed: int, folder: Path) -> Path:
    path = folder / f"sub-{seed:02}_raw.fif"
    eegret.simulate(cap=19, seconds=16, sfreq=100, seed=seed).raw.save(path, verbose="error")
    return path


def work(store: Store) -> None:
    while attempt := jobs.claim(store, "worker"):
        with TemporaryDirectory(dir=store.scratch) as scratch:
            perform(store, attempt, Path(scratch))


def set_up(store: Store, api: httpx.Client, folder: Path) -> tuple[str, str, str]:
    """A study, and its two cleaned recordings. A third has withdrawn, and one is half sent."""
    api.put("/account/password", json={"password": kept.PASSWORD})
    study = api.post("/studies", json={"name": "Étude"}).json()["id"]
    api.patch(f"/studies/{study}", json={"name_pattern": "sub-{participant}_{session}.*"})
    api.post(f"/studies/{study}/sites", json={"name": "North", "profile": {"line_freq": 50}})
    steps.save_recipe(api, study, "own", RECIPE)
    steps.edit_first_task(api, study, recipe="own")
    for name in ("first", "second"):
        steps.invite(api, study, name, "reviewer")
    steps.invite(api, study, "north", "uploader", site="North")

    one, two = (simulated(seed, folder) for seed in (1, 2))
    plain = steps.upload_one(api, study, one.name, one.read_bytes(), site="North")
    archive = steps.zipped({f"día 1/{two.name}": two.read_bytes()})
    zipped = steps.upload_one(api, study, "june.zip", archive, site="North")
    steps.upload(api, study, {"again_raw.fif": one.read_bytes()}, site="North")
    withdrawal = f"/recordings/{steps.upload_one(api, study, 'sub-03_raw.edf')}/withdrawal"
    api.post(withdrawal, json={"confirmation": steps.get(api, withdrawal)["confirmation"]})
    [half] = steps.announce(api, study, {"sub-04.edf": bytes(100)}).json()["uploads"]
    steps.patch(api, steps.address(api, half), 0, bytes(50))
    work(store)
    return study, plain, zipped


def review(store: Store, people: People, study: str, alone: str, double: str) -> None:
    api = people["admin"]
    run = steps.current_run(api, alone)
    steps.override(api, run, "channel", "F7", "reject", note="Loose, «again»")
    steps.override(api, run, "epoch", "5", "reject")
    steps.override(api, run, "epoch", "5", "reset")
    api.post(f"{run}/undo", json={})
    steps.sign(api, run)
    api.post(f"{run}/rerun")
    work(store)
    rerun = steps.current_run(api, alone)
    steps.override(api, rerun, "component", "ica1:1", "reject")
    steps.sign(api, rerun, "ok", note="After a rerun")

    steps.start_session(api, study, ["first", "second"], recording_ids=[double])
    run = steps.current_run(api, double)
    steps.change(people["first"], run, *OF_EACH_KIND)
    steps.change(people["second"], run, *OF_EACH_KIND[1:], ("epoch", "0", "keep"))
    for name in ("first", "second"):
        steps.sign(people[name], run)
    api.post(f"/recordings/{double}/adjudication")
    for one in steps.get(api, f"{run}/review")["adjudication"]["differences"]:
        steps.override(api, run, one["kind"], one["target"], "reject")
    steps.sign(api, run)


def conclude(store: Store, api: httpx.Client, study: str, recording: str) -> None:
    base = f"/studies/{study}"
    sweep = {"step": "epoch_amplitude", "values": [150]}
    api.post(f"/recordings/{recording}/tunings", json={"sweep": sweep, "plantings": 2})
    api.put(f"{base}/groups", json={"text": "id,group\n01,control\n02,patient\n"})
    api.post(f"{base}/analyses", json={"analysis": {"kind": "rest", "name": "Alpha"}})
    inclusion = {"recording": "R-0001", "verdict": "include", "reason": "Short, but clean"}
    api.post(f"{base}/analyses/alpha/inclusions", json=inclusion)
    api.post(f"{base}/results")
    api.post(f"{base}/releases", json={"name": "First"})
    work(store)


def answers(people: People, study: str) -> dict[str, dict[str, object]]:
    """For each person, what each of their paths gives."""
    paths = {name: [] for name in people}
    for recording in steps.column(people["admin"], study, "id"):
        for name, client in people.items():
            for run in steps.get(client, f"/recordings/{recording}/runs")["items"]:
                paths[name] += [f"/runs/{run['id']}/{part}" for part in OF_A_RUN]
        paths["admin"] += [f"/recordings/{recording}/clean-epo.fif"]
    paths["admin"] += [f"/studies/{study}/recipes/own"]
    paths["admin"] += [f"/studies/{study}{part}" for part in OF_THE_STUDY]
    return {name: {p: kept.answer_of(people[name], p) for p in paths[name]} for name in people}


def make_data(root: Path) -> dict[str, object]:
    settings = Settings(data=root / "data", database_url=None, broker_url=None, cache_limit_gb=0)
    with ExitStack() as stack:
        store = stack.enter_context(open_store(settings))
        url = stack.enter_context(serve_in_thread(create_app(store, Event())))

        def client(name: str) -> httpx.Client:
            token = create_token(store, find_user(store, name).id).token
            made = stack.enter_context(processes.api_client(url, token))
            made.event_hooks["response"] = [require_success]
            return made

        people = {"admin": client("admin")}
        study, plain, zipped = set_up(store, people["admin"], root / "batch")
        people |= {name: client(name) for name in ("first", "second")}
        review(store, people, study, plain, zipped)
        conclude(store, people["admin"], study, plain)
        expected = {"answers": answers(people, study), "rows": kept.row_counts(store)}
    back_up(settings, root / "backup")
    for folder in (store.scratch, root / "data" / "cache", *store.results.glob("cache-*")):
        shutil.rmtree(folder, ignore_errors=True)
    return expected


def require_success(response: httpx.Response) -> None:
    if response.is_error:
        raise SystemExit(f"{response.url.path}: {response.read().decode()}")


def make_batch(folder: Path) -> dict[str, object]:
    (folder / "sub-02_raw.fif").unlink()
    (folder / "own.toml").write_text(RECIPE)
    (folder / "overrides.json").write_text(json.dumps(kept.OVERRIDES))
    with chdir(folder):
        done = CliRunner().invoke(app, kept.BATCH, catch_exceptions=False)
    if done.exit_code:
        raise SystemExit(done.output)
    shutil.rmtree(folder / "out" / "summary")  # Its log has this machine's paths.
    [run] = folder.glob("out/*/run")
    epochs = eegret.clean(eegret.Run.load(run), kept.OVERRIDES).epochs
    [file] = epochs.save(folder / "overridden-epo.fif", verbose="error")
    facts = kept.epochs_facts(file.read_bytes())
    file.unlink()
    return {"overridden": facts}


def pack(root: Path, archive: Path) -> None:
    with tarfile.open(archive, "w:xz", preset=8) as tar:
        for entry in sorted(root.iterdir()):
            tar.add(entry, entry.name, filter=without_owner)


def without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


def main() -> None:
    # Plotly's script in the reports would be two thirds of the fixture.
    without_plotly = patch("plotly.offline.offline.pkgutil", **{"get_data.return_value": b""})
    with TemporaryDirectory() as folder, without_plotly:
        root = Path(folder)
        (root / "batch").mkdir()
        expected = make_data(root) | make_batch(root / "batch")
        (root / "expected.json").write_text(json.dumps(expected, indent=1))
        kept.KEPT.mkdir(exist_ok=True)
        pack(root, archive := kept.KEPT / f"{eegret.__version__}.tar.xz")
    empty = [name for name, count in expected["rows"].items() if not count]
    print(f"{archive} has {archive.stat().st_size:,} bytes. Empty tables: {', '.join(empty)}.")


if __name__ == "__main__":
    main()

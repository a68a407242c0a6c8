"""A client that tries again as a person would, and remembers what the server has acknowledged."""

import hashlib
import io
import json
import tempfile
import zipfile
from contextlib import suppress
from itertools import count
from pathlib import Path

import httpx

import eegret
from tests.backend import steps
from tests.planted import make_raw
from tests.processes import wait_for

_TRY_AGAIN = (423, 429, 503)
_SEEDS = count(1000)


def new_recording():
    """The bytes of a FIF file whose samples are unlike any other's."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "new_raw.fif")
        make_raw(seed=next(_SEEDS), seconds=30, sfreq=128).save(path, verbose="error")
        return path.read_bytes()


def insist(request):
    """The response, once the server can give one. A 500 is a failure."""

    def answered():
        with suppress(httpx.TransportError):
            response = request()
            assert response.status_code != 500, f"{response.request}: {response.text}"
            return response.status_code not in _TRY_AGAIN and response
        return None

    return wait_for(answered, "an answer")


class Upload:
    def __init__(self, witness, content):
        self.api, self.content, self.offset = witness.api, content, 0
        self.sha256 = hashlib.sha256(content).hexdigest()
        self.name = f"sub-{self.sha256[:12]}_raw.fif"
        files = [{"path": self.name, "size": len(content), "sha256": self.sha256}]
        batch = witness.post(f"/studies/{witness.study}/batches", files=files)
        self.batch, self.url = batch["id"], steps.address(self.api, batch["uploads"][0])

    def send(self, end):
        """Go on from the server's offset, which must cover all that it has acknowledged."""

        def patch():
            head = self.api.head(self.url, headers=steps.TUS)
            if head.is_error:
                return head
            offset = int(head.headers["Upload-Offset"])
            assert offset >= self.offset, f"{self.name} lost bytes {offset} to {self.offset}."
            return steps.patch(self.api, self.url, offset, self.content[offset:end])

        self.offset = int(insist(patch).raise_for_status().headers["Upload-Offset"])


class Witness:
    """Works on a study of its own."""

    def __init__(self, setup, api):
        self.setup, self.api = setup, api
        self.uploads, self.overrides, self.releases = {}, {}, []
        self._keys = count()
        self.study = self.post("/studies", name=f"Study {next(_SEEDS)}")["id"]

    def get(self, path):
        return insist(lambda: self.api.get(path)).raise_for_status().json()

    def post(self, path, **body):
        response = insist(lambda: self.api.post(path, json=body or None)).raise_for_status()
        return response.json() if response.content else None

    def begin_upload(self, content=None):
        upload = Upload(self, content or new_recording())
        upload.send(len(upload.content) // 3)
        return upload

    def finish_upload(self, upload):
        """Return the recording's path in the API."""
        upload.send(len(upload.content))
        [made] = self.post(f"/batches/{upload.batch}/finish")["recordings"]
        self.uploads[made["recording_id"]] = upload
        return f"/recordings/{made['recording_id']}"

    def upload(self, content=None):
        return self.finish_upload(self.begin_upload(content))

    def outcome(self, path):
        """A recording or a release, once it is neither queued nor running."""

        def ended():
            found = self.get(path)
            return found["status"] not in ("queued", "running") and found

        return wait_for(ended, path)

    def ready_run(self, recording):
        found = self.outcome(recording)
        assert found["status"] == "ready", found["message"]
        return f"/runs/{found['run_id']}"

    def retry(self, recording):
        response = insist(lambda: self.api.post(f"{recording}/retry"))
        assert response.is_success or self.get(recording)["status"] != "failed", response.text

    def new_override(self):
        key = f"change {(n := next(self._keys))}"
        verdict = "keep" if n % 2 else "reject"
        override = {"kind": "epoch", "target": str(n // 2 % 5), "verdict": verdict, "note": key}
        return {"key": key, "overrides": [override]}

    def override(self, run):
        change = self.new_override()
        self.post(f"{run}/changes", **change)
        self.overrides.setdefault(run, []).append(change["key"])

    def sign(self, run):
        response = insist(lambda: steps.sign(self.api, run))
        # The first answer may have been lost.
        assert response.is_success or self.get(f"{run}/review")["signature"], response.text

    def release(self):
        """Return its path in the API."""
        releases, name = f"/studies/{self.study}/releases", f"Release {next(self._keys)}"
        response = insist(lambda: self.api.post(releases, json={"name": name}))
        made = [one["id"] for one in self.get(releases)["items"] if one["name"] == name]
        assert len(made) == 1, response.text
        self.releases.append(f"/releases/{made[0]}")
        return self.releases[-1]

    def check(self):
        """Wait for the work to end, and assert that nothing is lost or doubled.

        Return the messages of the recordings and releases that failed.
        """
        query = "SELECT id FROM recordings WHERE study_id = :study"
        ended = [self._check_recording(one) for one in self.uploads]
        assert {id_ for (id_,) in self.setup.query(query, study=self.study)} == set(self.uploads)
        ended += [self._check_release(path) for path in self.releases]
        for run, keys in self.overrides.items():
            assert [one["note"] for one in self.get(f"{run}/overrides")["items"]] == keys
        wait_for(lambda: not any(self.setup.store.scratch.glob("job-*")), "an empty scratch")
        failures = [one["message"] for one in ended if one["status"] != "ready"]
        assert all(failures)
        return failures

    def _check_recording(self, recording_id):
        store, upload = self.setup.store, self.uploads[recording_id]
        recording = self.outcome(f"/recordings/{recording_id}")
        assert recording["status"] in ("ready", "failed")
        assert (store.sources / upload.batch / upload.name).read_bytes() == upload.content
        runs = self.setup.query("SELECT id FROM runs WHERE recording_id = :id", id=recording_id)
        assert runs == [(recording["run_id"],)] * (recording["status"] == "ready")
        for (run_id,) in runs:
            run = eegret.Run.load(store.runs / run_id)
            stored = self.setup.query("SELECT target FROM decisions WHERE run_id = :id", id=run_id)
            assert len(stored) == len(run.decisions)
            assert eegret.clean(run).epochs.get_data().any()
        return recording

    def _check_release(self, path):
        release = self.outcome(path)
        if release["status"] == "ready":
            with zipfile.ZipFile(io.BytesIO(self.bundle(path))) as bundle:
                manifest = bundle.read("manifest.json")
                assert bundle.testzip() is None
            assert hashlib.sha256(manifest).hexdigest() == release["manifest_sha256"]
            assert json.loads(manifest)["recordings"]
        return release

    def bundle(self, release):
        return insist(lambda: self.api.get(f"{release}/release.zip")).raise_for_status().content

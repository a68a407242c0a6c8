"""Upload, review and release while processes are killed at random, then account for everything.

python -m tests.faults.soak embedded|lab [--recordings 200] [--seed 0]

The seed fixes which fault comes when. What each one strikes also depends on the machine's pace.
"""

import argparse
import os
import random
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stdout
from pathlib import Path
from queue import Queue
from threading import Event

from tests.faults.setups import set_up
from tests.faults.witness import Witness
from tests.processes import eegret

EVERYWHERE = ["kill_jobs", "kill_jobs", "kill_workers", "kill_server"]
FAULTS = {
    "embedded": EVERYWHERE,
    "lab": [*EVERYWHERE, "wipe_redis", "restart_redis", "restart_postgres"],
}
PAUSE_S = (2, 20)
AHEAD = 6
RELEASE_AT = (3, 10, 20, 40)
"""Signed recordings."""


def send(witness, n_recordings, sent):
    try:
        for _ in range(n_recordings):
            sent.put(witness.upload(), timeout=600)
    finally:
        sent.put(None, timeout=600)


def review(witness, sent, retried):
    signed = 0
    for number, recording in enumerate(iter(sent.get, None)):
        if (found := witness.outcome(recording))["status"] == "failed":
            retried.append(found["message"])
            witness.retry(recording)
        run = witness.ready_run(recording)
        for _ in range(5):
            witness.override(run)
        if number % 4 == 0:
            witness.sign(run)
            if (signed := signed + 1) in RELEASE_AT:
                witness.release()


def break_things(setup, faults, rng, enough):
    struck = Counter()
    while not enough.wait(rng.uniform(*PAUSE_S)):
        fault = rng.choice(faults)
        struck[fault if setup.jobs() else f"{fault}, with no job running"] += 1
        getattr(setup, fault)()
    return struck


def soak(name, n_recordings, seed, folder):
    """Return a report, or raise if anything is lost."""
    began, sent, retried, enough = time.monotonic(), Queue(AHEAD), [], Event()
    with set_up(name, folder / "data") as setup, setup.server.client() as api:
        witness = Witness(setup, api)
        with ThreadPoolExecutor(3) as pool:
            faults = pool.submit(break_things, setup, FAULTS[name], random.Random(seed), enough)
            sending = pool.submit(send, witness, n_recordings, sent)
            try:
                review(witness, sent, retried)
            finally:
                enough.set()
        sending.result()
        for release in witness.releases:
            if (found := witness.outcome(release))["status"] == "failed":
                retried.append(found["message"])
                witness.post(f"/jobs/{found['job_id']}/retry")
        assert witness.check() == []
        for release in witness.releases:
            (folder / "release.zip").write_bytes(witness.bundle(release))
            verified = eegret("verify", folder / "release.zip", setup.store.sources)
            assert verified.returncode == 0, verified.stdout + verified.stderr
        [(repeats,)] = setup.query("SELECT sum(attempt - 1) FROM jobs")
        assert repeats, "No fault struck a job, so this shows nothing. Use more recordings."
    return [
        f"{name}, seed {seed}, {(time.monotonic() - began) / 60:.1f} min: nothing was lost.",
        f"Recordings, each with one run: {len(witness.uploads)}",
        f"Overrides, each stored once: {sum(map(len, witness.overrides.values()))}",
        f"Releases, each verified: {len(witness.releases)}",
        f"Faults: {dict(faults.result())}",
        f"Attempts that were repeated: {repeats}",
        f"Jobs that failed with a reason, and succeeded when retried: {dict(Counter(retried))}",
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("setup", choices=FAULTS)
    parser.add_argument("--recordings", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--log", default=os.devnull, help="For what the processes print.")
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory(prefix="eegret-soak-") as folder,
        Path(options.log).open("w") as log,
        redirect_stdout(log),
    ):
        os.environ["EEGRET_CACHE_DIR"] = f"{folder}/cache"
        report = soak(options.setup, options.recordings, options.seed, Path(folder))
    print(*report, sep="\n")


if __name__ == "__main__":
    main()

"""Makes docs/images/review.png from simulated data.

Run it from the repository, with the project's Python, as `python -m scripts.screenshot`. It needs
the development tools and Chromium.
"""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import expect, sync_playwright

import eegret
from tests import chromium, processes
from tests.browser.screens import ReviewScreen

IMAGE = Path(__file__).parents[1] / "docs" / "images" / "review.png"
N_RECORDINGS = 3


def make_study(server: processes.Server, folder: Path) -> str:
    """Upload simulated recordings, and return the first one's id once all are cleaned."""
    paths = [folder / f"sub-{seed:02}_raw.fif" for seed in range(1, N_RECORDINGS + 1)]
    for seed, path in enumerate(paths, start=1):
        eegret.simulate(cap=64, seconds=180, erp=True, seed=seed).raw.save(path, verbose="error")
    with server.client() as api:
        study = {"name": "Oddball (simulated)", "events": ["stimulus"], "tmin": -0.2, "tmax": 0.8}
        study_id = api.post("/studies", json=study).raise_for_status().json()["id"]
        arguments = [*paths, "--url", server.url, "--study", study_id]
        processes.eegret("upload", *arguments, token=server.token).check_returncode()

        def cleaned() -> list[dict[str, str]]:
            items = api.get(f"/studies/{study_id}/recordings").json()["items"]
            return items if all(one["status"] == "ready" for one in items) else []

        return str(processes.wait_for(cleaned, "the runs")[0]["id"])


def photograph(server: processes.Server, recording_id: str, browser_path: str) -> None:
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path, args=chromium.OPTIONS)
        page = browser.new_page(
            viewport={"width": 1440, "height": 900},
            extra_http_headers={"Authorization": f"Bearer {server.token}"},
        )
        review = ReviewScreen.open(page, server, {"id": recording_id})
        review.region("Component maps").get_by_role("button").first.click()
        review.settle()
        page.screenshot(path=IMAGE, animations="disabled")


if __name__ == "__main__":
    if not (browser_path := chromium.find_chromium()):
        sys.exit(chromium.MISSING)
    with TemporaryDirectory() as folder:
        os.environ["EEGRET_CACHE_DIR"] = str(Path(folder, "cache"))
        with processes.serve(Path(folder, "data")) as server:
            photograph(server, make_study(server, Path(folder)), browser_path)

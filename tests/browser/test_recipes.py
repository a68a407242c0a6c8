"""Recipes in the browser, on a server to which another package has added a step."""

import json
import re
import subprocess
import sys
import zipfile

import pytest
from playwright.sync_api import expect

from eegret.recipes import load_recipe
from tests.browser.screens import PASSWORD, Form, ReviewScreen, Screen
from tests.planted import make_raw
from tests.processes import serve

pytestmark = pytest.mark.slow

STEP = '''
from pydantic import Field

from eegret.steps.step import Transform


class Gain(Transform):
    """Corrects an amplifier's calibration."""

    name = "lab_gain"
    title = "Correct the gain"

    factor: float = Field(default=1.0, gt=0, le=10)
    """What every sample is multiplied by."""

    def describe(self):
        return f"The signal was multiplied by {self.factor:g}."

    def transform(self, context):
        context.base.rewrite_channels(lambda signal: signal * self.factor)
        return context.base
'''
WHEEL = {
    "lab_steps.py": STEP,
    "lab_steps-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: lab-steps\nVersion: 1.0\n",
    "lab_steps-1.0.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n",
    "lab_steps-1.0.dist-info/entry_points.txt": "[eegret.steps]\nlab_gain = lab_steps:Gain\n",
    "lab_steps-1.0.dist-info/RECORD": "",
}


def install_lab_steps(folder):
    wheel, target = folder / "lab_steps-1.0-py3-none-any.whl", folder / "packages"
    with zipfile.ZipFile(wheel, "w") as archive:
        for path, text in WHEEL.items():
            archive.writestr(path, text)
    install = [
        sys.executable,
        "-m",
        "uv",
        "pip",
        "install",
        "--offline",
        "--no-index",
        "--no-cache",
    ]
    subprocess.run([*install, "--target", target, wheel], check=True)
    return target


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("recipes")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(install_lab_steps(folder)))
        with serve(folder / "data") as running, running.client() as client:
            client.put("/account/password", json={"password": PASSWORD}).raise_for_status()
            yield running


class RecipeScreen(Screen):
    """The list of recipes, and the editor."""

    def follow(self, name):
        self.page.get_by_role("link", name=name, exact=True).click()

    def step(self, title):
        return Form(self.page.get_by_role("group", name=title))

    def show(self, view):
        self.page.get_by_role("radiogroup", name="View").get_by_text(view).click()

    @property
    def toml(self):
        return self.page.get_by_label("The recipe as TOML")


def test_a_copy_is_edited_tried_and_applied_and_the_earlier_review_stays(page, study, tmp_path):
    make_raw(seconds=30).save(tmp_path / "a_raw.fif", verbose="error")
    study_page = page.url
    study.choose(tmp_path / "a_raw.fif")
    study.row("a_raw.fif").get_by_role("link", name="Review").wait_for(timeout=180_000)
    recording = study.row("a_raw.fif").get_by_role("link", name="Review").get_attribute("href")
    api = page.url.split("/studies")[0] + "/api/v1"
    first_run = f"{api}/runs/{page.request.get(api + recording).json()['run_id']}"
    rejection = {"kind": "channel", "target": "Cz", "verdict": "reject"}
    headers = {"X-Requested-With": "eegret"}
    assert page.request.post(f"{first_run}/overrides", data=rejection, headers=headers).ok

    screen = RecipeScreen(page)
    screen.follow("Recipes")
    screen.follow("Edit a copy")
    screen.button("Add step").first.click()
    screen.dialog().field("Search").fill("calibration")
    screen.dialog().button("from the package lab-steps").click()
    gain = screen.step("Correct the gain")
    expect(gain.root).to_contain_text("What every sample is multiplied by. Allowed: above 0")
    gain.fill({"Factor": "11"})
    expect(gain.root).to_contain_text("less than or equal to 10")
    gain.fill({"Factor": "1,000"})
    expect(gain.root).to_contain_text("Write 1000 or 1.")
    gain.fill({"Factor": "0,5"})
    expect(gain.root).to_contain_text("The signal was multiplied by 0.5.")
    screen.step("Notch filter").root.get_by_role("switch").uncheck(force=True)
    expect(screen.region("Differences")).to_contain_text("Notch filterSwitched off")

    screen.show("TOML")
    text = screen.toml.input_value()
    screen.toml.fill(text.replace("factor = 0.5", "facter = 0.25"))
    refusal = page.get_by_role("alert").filter(has_text="lab_gain")
    expect(refusal).to_contain_text("Did you mean factor?")
    screen.button("Save and try").click()
    expect(page.get_by_text("Correct what is marked in red before saving")).to_be_visible()
    screen.toml.fill(text.replace("factor = 0.5", "factor = 0.25"))
    screen.show("Form")
    expect(gain.root).to_contain_text("The signal was multiplied by 0.25.")

    screen.button("Save and try").click()
    screen.button("Start").click()
    page.wait_for_url(re.compile(r"/compare\?a=\w+&b=\w+"), timeout=180_000)
    tried = re.search(r"b=(\w+)", page.url)[1]
    assert first_run.endswith(page.request.get(api + recording).json()["run_id"])
    log = page.request.get(f"{api}/runs/{tried}/outline").json()["log"]
    assert "The signal was multiplied by 0.25." in [entry["description"] for entry in log]

    page.go_back()
    screen.button("Apply to the study").click()
    expect(screen.dialog().root).to_contain_text("For 1 recording, a finished run")
    screen.dialog().submit("Apply")
    expect(page).to_have_url(study_page)
    assert page.request.get(api + recording).json()["run_id"] == tried

    runs = study.details("a_raw.fif").root.get_by_role("region", name="Runs").get_by_role("row")
    expect(runs).to_have_text([re.compile("^auto-2.*Current"), re.compile("^auto.*1 override")])
    screen.follow("auto")
    review = ReviewScreen(page)
    review.settle()
    [kept] = json.loads(review.download("Overrides", tmp_path / "overrides.json").read_text())
    assert kept.items() >= rejection.items()


def test_a_loaded_file_is_guarded_keeps_its_comments_and_downloads_whole(page, study, tmp_path):
    text = '# From the lab.\nextends = "auto"\n[epochs]\nlength_s = 4\n'
    (tmp_path / "lab.toml").write_text(text)
    screen = RecipeScreen(page)
    screen.follow("Recipes")
    screen.follow("New from TOML")
    Form(page.get_by_role("main")).pick("Load a file", tmp_path / "lab.toml")
    expect(screen.toml).to_have_value(text)
    screen.follow("Cancel")
    screen.dialog().submit("Keep editing")

    screen.show("Form")
    expect(Form(screen.region("Epochs")).field("Length")).to_have_value("4")
    screen.show("TOML")
    expect(screen.toml).to_have_value(text)
    page.get_by_label("Name of the new recipe").fill("lab 2.0")
    screen.button("Save").click()
    expect(screen.region("Differences")).to_contain_text("Length: 2 s → 4 s")
    with page.expect_download() as download:
        screen.follow("Download TOML")
    download.value.save_as(tmp_path / download.value.suggested_filename)
    assert load_recipe(tmp_path / "lab 2.0.toml").epochs.length_s == 4

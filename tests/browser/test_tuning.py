import pytest
from playwright.sync_api import expect

from tests.backend.steps import upload_one
from tests.browser.screens import Form, Screen
from tests.planted import make_raw
from tests.recipes import HIGHPASS, steps_toml

pytestmark = pytest.mark.slow


def test_a_sweep_is_started_from_a_recipe_and_its_best_value_saved(page, server, tmp_path):
    screen, raw = Screen(page), make_raw(seconds=40, sfreq=128, blinks=False)
    [path] = raw.save(tmp_path / "quiet_raw.fif", verbose="error")
    blind = {"name": "blind", "toml": steps_toml(HIGHPASS, "epoch_amplitude\nlimit_uv = 9000")}
    with server.client() as client:
        study = client.post("/studies", json={"name": "Tuned", "recipe": "scads"}).json()["id"]
        upload_one(client, study, path.name, path.read_bytes())
        client.post(f"/studies/{study}/recipes", json=blind).raise_for_status()
    page.goto(f"{server.url}/studies/{study}/recipes?recipe=blind")
    page.get_by_role("link", name="Tune", exact=True).click()

    form = Form(screen.region("New tuning"))
    form.fill({"Values": "100 many", "Plantings": "4"})
    form.button("Start").click()
    expect(form.root.get_by_role("alert")).to_contain_text("“many” is not a number")
    form.fill({"Values": "100"})
    form.submit("Start")

    result = screen.region("Result")
    expect(result.get_by_role("progressbar")).to_be_visible()
    expect(result.get_by_role("heading")).to_contain_text("is 100, where blind has 9000")
    expect(result.locator(".legend")).to_contain_text("False alarms")
    screen.button("Save as a recipe").click()
    expect(result.get_by_role("link", name="Saved")).to_be_visible()

    page.goto(f"{server.url}/studies/{study}/tuning")
    page.get_by_role("link", name="limit_uv of epoch_amplitude in blind").click()
    result.get_by_role("link", name="Saved: open blind-tuned").click()
    expect(screen.region("Recipe")).to_contain_text("limit_uv of epoch_amplitude set to 100")

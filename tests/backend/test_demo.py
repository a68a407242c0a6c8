"""Where the demo may go. tests/browser/test_demo.py goes through the study itself."""

import pytest

from eegret_server.demo.service import refuse_real_data
from eegret_server.errors import UsageError
from eegret_server.settings import Settings
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import get
from tests.processes import eegret


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_the_command_leaves_a_real_study_untouched(store, study):
    store.engine.dispose()
    before = contents(store.settings.data)
    result = eegret("demo", "--data", store.settings.data, "--port", 0)
    assert (result.returncode, result.stdout) == (2, "")
    assert "holds a real study" in result.stderr
    assert contents(store.settings.data) == before


def test_a_labs_files_are_refused_without_its_database(tmp_path):
    (tmp_path / "sources" / "batch").mkdir(parents=True)
    with pytest.raises(UsageError, match="real study"):
        refuse_real_data(Settings(data=tmp_path, database_url=None))


@BOTH_DATABASES
def test_there_is_one_simulated_study_under_any_name_and_the_button_makes_no_account(api, store):
    made = api.post("/demo").raise_for_status().json()
    api.patch(f"/studies/{made['id']}", json={"name": "Trial"}).raise_for_status()
    again = api.post("/demo").json()
    assert (again["id"], again["simulated"]) == (made["id"], True)
    assert [user["name"] for user in get(api, "/users")["items"]] == ["admin"]
    refuse_real_data(store.settings)

    assert not api.post("/studies", json={"name": made["name"]}).json()["simulated"]
    with pytest.raises(UsageError, match="real study"):
        refuse_real_data(store.settings)

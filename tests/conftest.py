import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

from tests.requirements import require

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")

# In a shell's background, Ctrl+C would be ignored by the commands that tests send it to.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file stays in one process with its fixtures. The browser's share two servers."""
    browsed = sorted({item.path for item in items if item.path.parent.name == "browser"})
    for item in items:
        group = f"{item.path.parent.name}-{item.path.stem}"
        if item.path in browsed:
            group = f"browser-{browsed.index(item.path) % 2}"
        item.add_marker(pytest.mark.xdist_group(group))


@pytest.fixture(scope="session", autouse=True)
def _session_cache(tmp_path_factory):
    """For wider fixtures and the processes that they start. None may use the home folder's."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EEGRET_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("EEGRET_CACHE_LIMIT_GB", raising=False)
        yield


@pytest.fixture(scope="session")
def data_dir():
    """The folder of public recordings, which are not part of the project."""
    folder = os.environ.get("EEGRET_TEST_DATA")
    require(folder, "EEGRET_TEST_DATA does not name the folder of real recordings.")
    return Path(folder).resolve()

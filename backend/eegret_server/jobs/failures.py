from eegret.errors import EegretError
from eegret_server.store import Store
from eegret_server.uploads.files import without_server_paths


def failure_message(store: Store, error: EegretError) -> str:
    """Why a job ended, and in which step if it was in one."""
    message = without_server_paths(store, str(error))
    if error.step and f"step {error.step}" not in message:
        return f"In the step {error.step}: {message}"
    return message

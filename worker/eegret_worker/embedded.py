"""The worker that `eegret serve` starts, and that ends with it."""

from threading import Event

from eegret_server.logs import log_to_stderr
from eegret_server.settings import load_settings
from eegret_server.store import Store
from eegret_worker import polling
from eegret_worker.lifeline import when_parent_ends

if __name__ == "__main__":
    stopping = Event()
    when_parent_ends(stopping.set)
    log_to_stderr()
    polling.work(Store(load_settings()), stopping)

"""The checks in their order. One that rests on a failed one is left out."""

from collections.abc import Iterator
from pathlib import Path

from eegret.errors import EegretError
from eegret_server.doctor.checks import Check
from eegret_server.doctor.software import check_install, check_settings
from eegret_server.settings import Settings, load_settings


def examine(data: Path | None, *, checksums: bool) -> Iterator[Check]:
    installed = list(check_install())
    yield from installed
    if installed[0].level == "problem":
        return
    try:
        settings = load_settings(data=data)
    except EegretError as error:
        yield Check("problem", "Settings", str(error))
        return
    yield from check_settings(settings)
    yield from _examine_data(settings, checksums)


def _examine_data(settings: Settings, checksums: bool) -> Iterator[Check]:
    # These need the libraries, which are only now known to load.
    from eegret_server.database import pairing
    from eegret_server.doctor import services
    from eegret_server.doctor.files import check_files

    if settings.broker_url:
        yield services.check_broker(settings.broker_url)
    try:
        with pairing.explained(settings):
            yield from services.check_directory(settings.data)
            if not (revision := pairing.check(settings)):
                yield Check("warning", "Database", "It is empty. `eegret serve` will set it up.")
                return
            yield (database := services.check_database(settings, revision, thoroughly=checksums))
            if database.level == "ok":
                yield services.check_workers(settings)
                yield from check_files(settings, checksums=checksums)
    except EegretError as error:
        yield Check("problem", "Database", " ".join(str(error).split()))

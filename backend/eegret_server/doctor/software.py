"""Whether Eegret is installed whole, and its settings make sense."""

import os
import platform
from collections.abc import Iterator
from dataclasses import fields
from importlib import import_module
from importlib.metadata import PackageNotFoundError, requires, version

from packaging.requirements import Requirement

from eegret import __version__
from eegret.limits import Limits
from eegret.wording import listing, suggestion
from eegret_server.doctor.checks import Check
from eegret_server.settings import Settings

_REINSTALL = "Install Eegret again, in a new environment."
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def check_install() -> Iterator[Check]:
    if unmet := list(_unmet_requirements()):
        yield Check("problem", "Install", f"Eegret needs {listing(unmet)}. {_REINSTALL}")
        return
    try:
        import_module("eegret.steps.catalogue").catalogue()
        frontend = import_module("eegret_server.app").FRONTEND
    except Exception as error:  # A broken library raises every kind as it is imported.
        yield Check("problem", "Install", f"A library cannot be loaded: {error}. {_REINSTALL}")
        return
    yield Check("ok", "Install", f"Eegret {__version__} on Python {platform.python_version()}.")
    if (frontend / "index.html").is_file() and any(frontend.rglob("*.js")):
        yield Check("ok", "Frontend", "The browser's pages are built.")
    else:
        yield Check("problem", "Frontend", f"{frontend} lacks the browser's pages. {_REINSTALL}")
    yield _check_iclabel()


def check_settings(settings: Settings) -> Iterator[Check]:
    known = known_variables()
    warnings = [
        f"{name} is set, but means nothing to Eegret, so correct it or unset it."
        + suggestion(name, known)
        for name in sorted(os.environ)
        if name.startswith("EEGRET_") and name not in known and not name.startswith("EEGRET_TEST_")
    ]
    if settings.host not in _LOOPBACK and not settings.url().startswith("https://"):
        warnings.append(
            "Other computers may be connecting without TLS. Put a proxy in front, and set "
            "EEGRET_PUBLIC_URL to its https:// address."
        )
    yield from (Check("warning", "Settings", warning) for warning in warnings)
    if not warnings:
        yield Check("ok", "Settings", "All are valid.")


def known_variables() -> list[str]:
    names = [*Settings.model_fields, *(one.name for one in fields(Limits)), "cache_dir", "token"]
    return sorted(f"EEGRET_{name.upper()}" for name in names)


def _unmet_requirements() -> Iterator[str]:
    for needed in map(Requirement, requires("eegret") or ()):
        if needed.marker and not needed.marker.evaluate({"extra": ""}):
            continue
        try:
            found = version(needed.name)
        except PackageNotFoundError:
            yield f"{needed.name} (missing)"
        else:
            if not needed.specifier.contains(found, prereleases=True):
                yield f"{needed.name}{needed.specifier} (found {found})"


def _check_iclabel() -> Check:
    try:
        import numpy as np

        from eegret.numerics.iclabel_network import classify

        classify(np.zeros((1, 32, 32)), np.zeros((1, 100)), np.zeros((1, 100)))
    except Exception as error:  # ONNX Runtime has kinds of its own.
        remedy = "Install mne-icalabel and onnxruntime again."
        return Check("problem", "ICLabel", f"Its network does not run: {error}. {remedy}")
    return Check("ok", "ICLabel", "Its network runs.")

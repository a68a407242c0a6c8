"""Every step by its name: Eegret's own, and those that other packages add."""

import hashlib
import inspect
import pkgutil
import warnings
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from importlib.metadata import entry_points, files
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from eegret import __version__, steps
from eegret.steps.step import Step

ENTRY_POINT_GROUP = "eegret.steps"
_CODE = (".py", ".so", ".pyd")


class Package(NamedTuple):
    name: str
    version: str


@cache
def catalogue() -> dict[str, type[Step]]:
    return {step.name: step for step in sorted(_packages(), key=lambda step: step.name)}


def package_of(step: type[Step]) -> Package | None:
    """The package that added this step, or None if it is Eegret's own."""
    package = _packages()[step]
    return None if package == Package("eegret", __version__) else package


@cache
def source_fingerprint(step: type[Step]) -> str | None:
    """Changes with any code of the package that added this step. None for Eegret's own."""
    if (package := package_of(step)) is None:
        return None
    # An editable install lists none of its modules, so the step's own tree is searched too.
    top = import_module(step.__module__.partition(".")[0])
    paths = {path for folder in getattr(top, "__path__", ()) for path in Path(folder).rglob("*")}
    paths |= {Path(inspect.getfile(step))}
    paths |= {Path(str(file.locate())) for file in files(package.name) or ()}
    digest = hashlib.sha256()
    for path in sorted(path for path in paths if path.suffix in _CODE and path.is_file()):
        digest.update(path.read_bytes())
    return digest.hexdigest()


@cache
def _packages() -> dict[type[Step], Package]:
    found = pkgutil.walk_packages(steps.__path__, "eegret.steps.")
    own = (step for module in found for step in _steps_in(import_module(module.name)))
    packages = dict.fromkeys(own, Package("eegret", __version__))
    for entry in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda entry: entry.value):
        assert entry.dist
        try:
            added = [step for step in _steps_in(entry.load()) if step not in packages]
            _require_free_names(added, {step.name for step in packages})
        except Exception as error:  # One broken package must not take all recipes with it.
            message = f"The steps of {entry.dist.name} are left out: {error!r}. Mend or remove it."
            warnings.warn(message, stacklevel=1)
        else:
            packages |= dict.fromkeys(added, Package(entry.dist.name, entry.dist.version))
    return packages


def _steps_in(source: object) -> Iterator[type[Step]]:
    for member in vars(source).values() if isinstance(source, ModuleType) else [source]:
        if isinstance(member, type) and issubclass(member, Step) and "name" in vars(member):
            yield member


def _require_free_names(added: list[type[Step]], taken: set[str]) -> None:
    if not added:
        raise ValueError("Its entry point leads to no step with a name")
    for step in added:
        if step.name in taken or step.name != step.name.strip().lower():
            raise ValueError(f"The name {step.name} is taken, or is not in small letters")

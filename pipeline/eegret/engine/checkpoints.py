"""A run's way through the cache: its state after each step, under a key of all that led there."""

import hashlib
import os
import tempfile
import warnings
import zlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eegret.caching import Cache, code_fingerprint
from eegret.engine.stepping import Draft
from eegret.recipes.recipe import Recipe
from eegret.runs import SignalFacts, put_together, taken_apart
from eegret.steps.catalogue import package_of, source_fingerprint
from eegret.steps.step import Step
from eegret.values import Value

_SIGNALS = ("base", "copy")


class _Array(NamedTuple):
    file: str
    crc32: int


class _Entry(Value):
    """Its arrays are files of their own, which the following entries share."""

    run: str
    training_copy: SignalFacts | None
    arrays: dict[str, _Array]


def step_identity(step: Step) -> object:
    """All of a step that its result depends on."""
    kind = type(step)
    return step.name, step.model_dump_json(), package_of(kind), source_fingerprint(kind)


def chained_keys(identities: Iterable[object]) -> list[str]:
    """A key for each, which depends on all before it and on the code."""

    def after(key: str, identity: object) -> str:
        return hashlib.sha256(repr((key, identity)).encode()).hexdigest()[:32]

    return list(accumulate(identities, after, initial=code_fingerprint()))[1:]


class Trail:
    """With no cache it does nothing. A cache that fails costs time, and never a result."""

    def __init__(self, cache: Cache | None, source_sha256: str) -> None:
        self._cache = cache
        self._folder = Path(cache.folder if cache else "", source_sha256)
        self._arrays: dict[str, _Array] = {}

    def resume(
        self, keys: Sequence[str], recipe: Recipe, scratch: Path | None
    ) -> tuple[int, Draft] | None:
        """The number of the last key whose entry is whole, and the run up to there."""
        for number in reversed(range(len(keys) if self._cache else 0)):
            with suppress(OSError, ValueError, EOFError):
                return number, self._load(keys[number], recipe, scratch)
        return None

    def keep(self, key: str, draft: Draft, *, rewritten: bool) -> None:
        """`rewritten` says that the signals may have changed. No other array ever does."""
        if self._cache is None:
            return
        text, arrays = taken_apart(draft.run)
        arrays |= {"copy": draft.copy.samples} if draft.copy else {}
        for name in _SIGNALS if rewritten else ():
            self._arrays.pop(name, None)
        if sum(array.nbytes for array in arrays.values()) > self._cache.limit_bytes:
            return
        new = {name: array for name, array in arrays.items() if name not in self._arrays}
        try:
            self._touch()
            if new.keys() & set(_SIGNALS):
                self._cache.make_room(sum(array.nbytes for array in new.values()))
            self._cache.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._folder.mkdir(mode=0o700, exist_ok=True)
            for name, array in new.items():
                self._arrays[name] = self._save(f"{key}.{name}.npy", array)
            facts = draft.copy and SignalFacts.of(draft.copy)
            entry = _Entry(run=text, training_copy=facts, arrays=self._arrays)
            self._write(f"{key}.json", lambda file: file.write(entry.model_dump_json().encode()))
        except OSError as error:
            message = f"The cache in {self._cache.folder} cannot be written: {error.strerror}."
            warnings.warn(f"{message} The run goes on without it.", stacklevel=1)
            self._cache = None

    def close(self) -> None:
        if self._cache:
            self._cache.make_room(0)

    def _load(self, key: str, recipe: Recipe, scratch: Path | None) -> Draft:
        path = self._folder / f"{key}.json"
        entry = _Entry.model_validate_json(path.read_bytes())
        if not all((self._folder / array.file).exists() for array in entry.arrays.values()):
            raise FileNotFoundError(key)

        def array(name: str) -> NDArray[Any]:
            file, crc32 = entry.arrays[name]
            values = np.load(self._folder / file, mmap_mode="r" if name in _SIGNALS else None)
            if _checksum(values) != crc32:
                raise ValueError(f"{file} is damaged.")
            return np.asarray(values)

        run = put_together(entry.run, array)
        facts = entry.training_copy
        copy = facts.signal(array("copy")).copy(scratch) if facts else None
        log = tuple(step.model_copy(update={"cached": True}) for step in run.log)
        draft = Draft(replace(run, recipe=recipe, base=run.base.copy(scratch), log=log), copy)
        self._arrays = dict(entry.arrays)
        self._touch(path.name)
        return draft

    def _save(self, name: str, array: NDArray[Any]) -> _Array:
        self._write(name, lambda file: np.save(file, array, allow_pickle=False))
        return _Array(name, _checksum(array))

    def _write(self, name: str, write: Callable[[IO[bytes]], object]) -> None:
        """Whole or not at all. The checksums stand in for syncing."""
        handle, staged = tempfile.mkstemp(prefix=f"{name}.", dir=self._folder)
        try:
            with os.fdopen(handle, "wb") as file:
                write(file)
            Path(staged).replace(self._folder / name)
        finally:
            Path(staged).unlink(missing_ok=True)

    def _touch(self, *names: str) -> None:
        for name in (*names, *(array.file for array in self._arrays.values())):
            with suppress(OSError):
                os.utime(self._folder / name)


def _checksum(array: NDArray[Any]) -> int:
    return zlib.crc32(np.ascontiguousarray(array).data)

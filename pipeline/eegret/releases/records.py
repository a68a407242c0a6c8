"""A recording's folder in a release: all that `clean` needs but the base, and no note or author."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter

from eegret.cleaning import Cleaned
from eegret.decisions import Override
from eegret.exports.decisions import DecisionsDocument, decisions_document, portable_overrides
from eegret.releases.readings import Reading
from eegret.runs import Run, put_together, taken_apart

_OVERRIDES = TypeAdapter(list[Override])


def unattributed(cleaned: Cleaned) -> Cleaned:
    """The same signal and verdicts. A note may say anything about anyone."""

    def bare(override: Override) -> Override:
        return override.model_copy(update={"by": "person", "note": None})

    run = replace(cleaned.run, imposed=tuple(map(bare, cleaned.run.imposed)))
    return Cleaned(run, [*map(bare, cleaned.overrides)])


def write_record(cleaned: Cleaned, reading: Reading, folder: Path) -> None:
    text, arrays = taken_apart(replace(cleaned.run, peeks=()))
    del arrays["base"]
    folder.mkdir(parents=True)
    np.savez(folder / "arrays.npz", allow_pickle=False, **arrays)
    overrides = _OVERRIDES.dump_json(portable_overrides(cleaned), indent=2, exclude_none=True)
    for name, content in {
        "run.json": text,
        "overrides.json": overrides.decode(),
        "decisions.json": decisions_document(cleaned).model_dump_json(),
        "reading.json": reading.model_dump_json(indent=2),
    }.items():
        (folder / name).write_text(content, encoding="utf-8")


def read_run(folder: Path) -> Run:
    """Its base has no samples."""
    with np.load(folder / "arrays.npz") as stored:
        arrays = {**stored, "base": np.empty((0, 0), np.float32)}
    return put_together((folder / "run.json").read_bytes(), arrays.__getitem__)


def read_overrides(folder: Path) -> list[Override]:
    return _OVERRIDES.validate_json((folder / "overrides.json").read_bytes())


def read_decisions(folder: Path) -> DecisionsDocument:
    return DecisionsDocument.model_validate_json((folder / "decisions.json").read_bytes())


def read_reading(folder: Path) -> Reading:
    return Reading.model_validate_json((folder / "reading.json").read_bytes())
